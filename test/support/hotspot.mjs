// Steady-state block temperatures from HotSpot's grid model (64 x 64), for stacks of 8 mm square dies in air at 45 C.
// Each row: die, x, y, width and height in mm, watts, then kelvin with 2 dies in package P and B, and with 4 dies in P and B.
const ROWS = [
  [0, 0, 0, 4, 4, 6, 335.11, 334.58, 345.06, 344.31],
  [0, 4, 0, 4, 4, 2, 333.88, 333.47, 344.12, 343.44],
  [0, 0, 4, 6, 4, 1.5, 333.27, 332.8, 343.35, 342.57],
  [0, 6, 4, 2, 2, 3, 337.08, 336.51, 346.57, 345.79],
  [0, 6, 6, 2, 2, 0, 333.3, 332.98, 342.82, 342.44],
  [1, 0, 0, 8, 3, 2, 335.14, 334.71, 348.05, 347.39],
  [1, 0, 3, 3, 5, 1, 333.83, 333.41, 347.14, 346.44],
  [1, 3, 3, 2, 2, 4, 345.3, 344.64, 355.42, 354.32],
  [1, 5, 3, 3, 5, 3, 336.97, 336.47, 348.44, 347.73],
  [1, 3, 5, 2, 3, 0.5, 334.4, 333.85, 345.99, 345.14],
  [2, 0, 0, 2, 8, 1, null, null, 350.15, 349.54],
  [2, 2, 0, 6, 2, 3, null, null, 351.54, 350.95],
  [2, 2, 2, 3, 6, 1.5, null, null, 350.56, 349.64],
  [2, 5, 2, 3, 6, 2, null, null, 350.22, 349.51],
  [3, 0, 0, 5, 5, 2.5, null, null, 352.4, 351.59],
  [3, 5, 0, 3, 5, 1, null, null, 351.55, 350.88],
  [3, 0, 5, 1, 3, 2, null, null, 360.18, 359.74],
  [3, 1, 5, 7, 3, 1.5, null, null, 349.72, 349.01],
];

/** P overhangs the die, and is the spec's default. B is a die-sized box. */
const PACKAGES = {
  P: {},
  B: { spreader: { side: '8 mm' }, sink: { side: '8 mm', thickness: '1 mm' } },
};

function caseOf(dies, packageName, column, cpuSeconds) {
  const blocks = ROWS.filter(([layer]) => layer < dies);
  const coreOf = ([layer, x, y, width, height, watts]) => ({
    layer,
    position: { x: `${x} mm`, y: `${y} mm` },
    width: `${width} mm`,
    height: `${height} mm`,
    power: `${watts} W`,
  });
  const cores = Object.fromEntries(blocks.map((block, index) => [`block${index}`, coreOf(block)]));
  const spec = { name: 'stack', stack: { layers: dies }, cores, thermal: PACKAGES[packageName] };
  return {
    name: `${dies} dies, package ${packageName}`,
    spec,
    kelvins: blocks.map((block) => block[column]),
    cpuSeconds,
  };
}

export const HOTSPOT_CASES = [
  caseOf(2, 'B', 7, 23.8),
  caseOf(4, 'B', 9, 47.8),
  caseOf(2, 'P', 6, 1.3),
  caseOf(4, 'P', 8, 4.1),
];
