// Systems of requesters and memories, for the tests and the benchmarks.

export function accessSpec({
  cores,
  memories,
  memory,
  layers = 1,
  columns,
  rows,
  arbitration,
  accesses,
  network,
  clocks,
}) {
  return {
    name: 'many',
    clock: '400 MHz',
    clocks,
    stack: { layers },
    cores: { cpu: { count: cores }, mem: { count: memories, ...memory } },
    flows: [{ from: 'cpu', to: 'mem', access: '1 MB/s' }],
    accesses,
    network: { topology: { method: 'mesh', rows, columns }, buffer_depth: 4, arbitration, ...network },
    // Saturation is the subject, so nothing may grow to avoid it.
    passes: { closure: { enabled: false } },
  };
}

/** The round trips that a testbench printed in one scenario, as `[port, cycle, latency]`. */
export function roundTripsSeen({ seen }, name) {
  return seen
    .filter(({ scenario }) => scenario === name)
    .map(({ pin, cycle, value }) => [pin.replace('latency_', ''), cycle, Number(value)]);
}
