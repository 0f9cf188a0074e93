// The packets between requesters and memories. Each opens with a header beat. A write, and the reply to a read, go on
// with the words of one line.

export const PACKET_KINDS = { read: 0, write: 1, threshold: 2 } as const;

/** The fields of a header. A reply has the kind and the tag of its request, and zero for a line. */
export const HEADER = {
  kind: { low: 0, width: 2 },
  tag: { low: 2, width: 6 },
  /** The line's number within its memory, whose lowest bits are the bank; or else the threshold. */
  line: { low: 8, width: 24 },
} as const;

export const HEADER_BITS = HEADER.line.low + HEADER.line.width;
