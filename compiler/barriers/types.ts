// The schemes are those of Xiaowen Chen, "Efficient Memory Access and Synchronization in NoC-based Many-core Processors".

export const SCHEMES = ['all-to-all', 'master-slave', 'broadcast'] as const;
export type Scheme = (typeof SCHEMES)[number];

/** A core that takes part, and the router whose barrier unit its pins lead to. */
export interface Member {
  core: string;
  router: string;
}

/** A link that carries acquires: those of the members at its start, and those that come in by the links `after`. */
export interface Relay {
  link: string;
  after: string[];
}

export interface Barrier {
  name: string;
  scheme: Scheme;
  members: Member[];
  /** The router that holds the only counter. With `all-to-all`, every member's router has one. */
  master?: string;
  acquires: Relay[];
  /** The links that the release is copied to: a tree from the master. */
  releases: string[];
}
