// Symbols and labels on the map. A label that would cover another moves, or is left out.

class MapSigns {
  constructor(pen, width, height) {
    Object.assign(this, { pen, width, height, boxes: [] });
  }

  outline(fill) {
    Object.assign(this.pen, { fillStyle: fill, strokeStyle: INK, lineWidth: 1.2 });
    this.pen.fill();
    this.pen.stroke();
  }

  dot([x, y], radius, fill) {
    this.pen.beginPath();
    this.pen.arc(x, y, radius, 0, 2 * Math.PI);
    this.outline(fill);
  }

  /** A square for a device at a node, a diamond for one between two. */
  device([x, y], { to }, size) {
    const corners = to === null ? [[-1, -1], [1, -1], [1, 1], [-1, 1]] : [[-1.3, 0], [0, -1.3], [1.3, 0], [0, 1.3]];
    this.pen.beginPath();
    for (const [right, down] of corners) this.pen.lineTo(x + right * size, y + down * size);
    this.pen.closePath();
    this.outline("#ffffff");
  }

  extreme([x, y], { name, highest, value }) {
    const colour = highest ? HIGH : LOW;
    this.pen.beginPath();
    this.pen.arc(x, y, highest ? 11 : 14, 0, 2 * Math.PI);
    Object.assign(this.pen, { strokeStyle: colour, lineWidth: 2 });
    this.pen.stroke();
    this.label([x, y], `${name} ${quantity(value, "pressure")}`, colour, [-26, -42, 28, 44]);
  }

  label([x, y], text, colour, offsets = [24, -22]) {
    const half = this.pen.measureText(text).width / 2 + 3;
    const middle = Math.min(Math.max(x, half), this.width - half);
    const isFree = (row) =>
      row > 8 &&
      row < this.height - 8 &&
      this.boxes.every((box) => Math.abs(box.row - row) >= 15 || Math.abs(box.middle - middle) >= box.half + half);
    const row = offsets.map((offset) => y + offset).find(isFree);
    if (row === undefined) return;
    this.boxes.push({ middle, half, row });
    this.pen.fillStyle = "rgba(255,255,255,0.88)";
    this.pen.fillRect(middle - half, row - 8, 2 * half, 15);
    Object.assign(this.pen, { textAlign: "center", textBaseline: "middle", fillStyle: colour });
    this.pen.fillText(text, middle, row);
  }
}
