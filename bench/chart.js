// A race as a bar chart in SVG, with our own bar first.
const [WIDTH, LABELS, ROW, TOP] = [720, 215, 34, 48];

export function chartOf(title, results) {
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
  const height = TOP + ROW * rows.length + 6;
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" font-family="sans-serif" font-size="14" fill="#1f2328">
<rect width="100%" height="100%" rx="6" fill="#fff"/>
<text x="16" y="28" font-weight="bold">${title}</text>
${bars.join("\n")}
</svg>
`;
}
