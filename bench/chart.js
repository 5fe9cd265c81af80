// Races as bar charts in one SVG. Each is a title and its results, with our own first.
const [WIDTH, LABELS, ROW, TOP] = [720, 215, 34, 44];

function panelOf(title, results) {
  const rows = Object.entries(results);
  const [ours] = rows.map(([, { seconds }]) => seconds);
  const longest = Math.max(...rows.map(([, { seconds }]) => seconds));
  const bars = rows.map(([name, { seconds }], row) => {
    const [y, length] = [TOP + ROW * row, Math.round(((WIDTH - LABELS - 130) * seconds) / longest)];
    const times = row === 0 ? "" : ` (${(seconds / ours).toFixed(1)}×)`;
    return `<text x="${LABELS - 10}" y="${y + 17}" text-anchor="end">${name}</text>
<rect x="${LABELS}" y="${y}" width="${length}" height="24" rx="2" fill="${row === 0 ? "#1f6feb" : "#9aa4af"}"/>
<text x="${LABELS + length + 8}" y="${y + 17}">${seconds.toFixed(1)} s${times}</text>`;
  });
  const markup = `<text x="16" y="28" font-weight="bold">${title}</text>\n${bars.join("\n")}`;
  return { markup, height: TOP + ROW * rows.length };
}

export function chartOf(races) {
  const groups = [];
  let top = 0;
  for (const { markup, height } of races.map(([title, results]) => panelOf(title, results))) {
    groups.push(`<g transform="translate(0 ${top})">\n${markup}\n</g>`);
    top += height;
  }
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${top + 6}" font-family="sans-serif" font-size="14" fill="#1f2328">
<rect width="100%" height="100%" rx="6" fill="#fff"/>
${groups.join("\n")}
</svg>
`;
}
