// Measures the page as the browser laid it out, and notes on its body what is wrong.
function corners(text) {
  const {x, y, width, height} = text.getBBox();
  // A text's box includes the space between lines, which neighbours may share.
  const [top, bottom] = [y + 0.2 * height, y + 0.8 * height];
  return [[x, top], [x + width, top], [x + width, bottom], [x, bottom]].map(
    ([x, y]) => new DOMPoint(x, y).matrixTransform(text.getScreenCTM()));
}

// Two rectangles are apart if an edge of one has all of the other beyond it.
function beyondAnEdge(one, other) {
  return one.some((a, index) => {
    const b = one[(index + 1) % 4];
    return other.every(p => (b.x - a.x) * (p.y - a.y) <= (b.y - a.y) * (p.x - a.x));
  });
}

const faults = [];
let measured = 0;
for (const svg of document.querySelectorAll("svg")) {
  const frame = svg.getBoundingClientRect(), chart = svg.getAttribute("aria-label");
  const inside = p =>
    p.x >= frame.left && p.x <= frame.right && p.y >= frame.top && p.y <= frame.bottom;
  const texts = [...svg.querySelectorAll("text")].map(text => [text.textContent, corners(text)]);
  measured += texts.length;
  texts.forEach(([name, box], index) => {
    if (!box.every(inside)) faults.push(`${chart}: ${name} is cut off`);
    for (const [otherName, other] of texts.slice(0, index)) {
      if (!beyondAnEdge(box, other) && !beyondAnEdge(other, box)) {
        faults.push(`${chart}: ${name} overlaps ${otherName}`);
      }
    }
  });
}
for (const box of [document.documentElement, ...document.querySelectorAll(".table")]) {
  if (box.scrollWidth > box.clientWidth) faults.push(`${box.className || "page"} is too wide`);
}
document.body.dataset.layout = JSON.stringify({measured, faults});
