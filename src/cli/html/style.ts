/** Colours, type and cards, for every page. */
export const BASE_STYLE = `
:root {
  color-scheme: light dark;
  --page: #f4f5f7; --card: #fff; --ink: #1b1f27; --faint: #5d6675; --line: #e1e4ea; --accent: #3566d6;
  --piece-1: #d6e4ff; --piece-2: #ffe5b8; --piece-3: #cdefd9; --piece-4: #f6d9ee;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #12151b; --card: #1b2029; --ink: #e6e9ef; --faint: #9aa4b5; --line: #2e3542; --accent: #7aa2ff;
    --piece-1: #27406e; --piece-2: #5c4518; --piece-3: #1e4f37; --piece-4: #592c4f;
  }
}
* { box-sizing: border-box; }
body {
  max-width: 72rem; margin: 0 auto; padding: 1.75rem clamp(0.6rem, 3vw, 1.5rem);
  background: var(--page); color: var(--ink); font: 15px/1.45 system-ui, sans-serif; overflow-wrap: anywhere;
}
h1 { margin: 0; font-size: 1.7rem; }
h2 { margin: 0 0 0.2rem; font-size: 1.05rem; }
h3 { margin: 0 0 0.3rem; font-size: 0.95rem; }
small, .remark, dt, thead, footer { color: var(--faint); font-size: 0.85rem; font-weight: 400; }
header p { margin: 0.2rem 0 0; }
.remark { margin: 0 0 0.7rem; }
footer { margin-top: 1rem; }

section, .card { min-width: 0; padding: 0.9rem 1.1rem; border: 1px solid var(--line); border-radius: 10px; background: var(--card); }
`;
