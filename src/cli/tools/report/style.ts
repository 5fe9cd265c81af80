import { BASE_STYLE } from "../../html/style.js";

export const STYLE = `${BASE_STYLE}main, .figures, .stack { display: flex; flex-wrap: wrap; gap: 0.9rem; }
main > section { flex: 1 1 100%; }
.stack { flex: 1 1 26rem; min-width: 0; flex-flow: column; }
.stack > section { flex-grow: 1; }
.figures { margin: 1.1rem 0 0.9rem; }
.card { flex: 1 1 9.5rem; }
.figures b { display: block; font-size: 1.45rem; line-height: 1.2; }
.grid { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(100%, 24rem), 1fr)); gap: 0.8rem 2.2rem; }

.scroll { overflow-x: auto; }
table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 0.22rem 0 0.22rem 0.9rem; font-weight: 400; text-align: right; white-space: nowrap; }
th:first-child { min-width: 5rem; padding-left: 0; text-align: left; white-space: normal; overflow-wrap: break-word; }
tbody tr { border-top: 1px solid var(--line); }
td small { display: inline-block; min-width: 4.4em; text-align: left; }
td small::before { content: "("; }
td small::after { content: ")"; }
td:has(.bar) { width: 35%; }
.bar, .bar i { display: block; min-width: 1px; height: 0.6rem; border-radius: 2px; }
.bar i, .histogram i { background: var(--accent); }
mark { padding: 0 0.4em; border-radius: 4px; background: var(--piece-3); color: inherit; font-size: 0.85rem; }
input { width: 5.5rem; padding: 0.1rem 0.3rem; border: 1px solid var(--faint); border-radius: 4px; background: none; color: inherit; font: inherit; }
.commonest { margin: 0.6rem 0 0; line-height: 1.8; }
code { padding: 0.1em 0.3em; border-radius: 4px; background: var(--page); font-size: 0.85rem; white-space: pre; unicode-bidi: isolate; }

summary { padding: 0.15rem 0; cursor: pointer; overflow-wrap: anywhere; }
.scroll + details { margin-top: 0.6rem; }

figure { margin: 0; }
.histogram { display: flex; gap: 1px; height: 5rem; margin-top: 0.3rem; border-bottom: 1px solid var(--faint); }
.histogram span { display: flex; flex: 1; align-items: end; }
.histogram span:hover { background: var(--line); }
.histogram i { flex: 1; border-radius: 2px 2px 0 0; }
.axis { position: relative; height: 1.3rem; color: var(--faint); font-size: 0.85rem; }
.axis span { position: absolute; transform: translateX(-50%); white-space: nowrap; }

dl { display: grid; grid-template-columns: fit-content(30%) 1fr; gap: 0.15rem 0.7rem; align-items: baseline; margin: 0; padding: 0.4rem 0; border-top: 1px solid var(--line); }
dd { min-width: 0; margin: 0; font-variant-ligatures: none; white-space: pre-wrap; }
dd dl { padding: 0; border: 0; }
dd ul { margin: 0; padding-left: 1.1em; }
dd img, dd audio, dd svg { max-width: 100%; vertical-align: top; }
dd span { padding: 0.08em 0; border-radius: 3px; background: var(--piece-1); }
dd span:nth-child(4n + 2) { background: var(--piece-2); }
dd span:nth-child(4n + 3) { background: var(--piece-3); }
dd span:nth-child(4n) { background: var(--piece-4); }
dd span:empty { padding-left: 0.2em; }
`;
