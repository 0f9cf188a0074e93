// A real Slurm of two nodes, on loopback, with all its files in one folder.

import { spawn } from 'node:child_process';
import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { hostname, userInfo } from 'node:os';
import { join } from 'node:path';
import { execa } from 'execa';
import { vi } from 'vitest';

export const NODES = ['n1', 'n2'];
export const MAX_ARRAY_SIZE = 4;

export function until(condition) {
  return vi.waitUntil(condition, { timeout: 120_000, interval: 50 });
}

async function freePorts(count) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

function configOf(folder, address, [controller, ...ports]) {
  const [host] = hostname().split('.');
  const { username } = userInfo();
  const nodes = NODES.map(
    (name, index) => `NodeName=${name} NodeHostname=${host} NodeAddr=${address} Port=${ports[index]} CPUs=2`,
  );
  return `ClusterName=test
SlurmctldHost=${host}(${address})
SlurmctldPort=${controller}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket=${folder}/munge.socket
SlurmUser=${username}
SlurmdUser=${username}
StateSaveLocation=${folder}/state
SlurmdSpoolDir=${folder}/%n
SlurmctldPidFile=${folder}/controller.pid
SlurmdPidFile=${folder}/%n.pid
SlurmctldLogFile=${folder}/controller.log
SlurmdLogFile=${folder}/%n.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SlurmdParameters=config_overrides
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerType=sched/builtin
SchedulerParameters=batch_sched_delay=0,sched_min_interval=0,sched_interval=1
SlurmdTimeout=4
MessageTimeout=4
ReturnToService=2
KillWait=2
MaxArraySize=${MAX_ARRAY_SIZE}
${nodes.join('\n')}
PartitionName=main Nodes=ALL Default=YES
`;
}

export class Slurm {
  /** What a client needs to find this cluster. */
  env;
  ports;
  #daemons = new Map();

  /** `folder` is empty. Call `stop` whether or not this succeeds. */
  async start(folder) {
    // The daemons listen at the address of the machine's name.
    const { address } = await lookup(hostname(), 4);
    if (!address.startsWith('127.')) throw new Error(`Slurm would listen on ${address}, and not on loopback`);
    this.ports = await freePorts(1 + NODES.length);
    this.env = { SLURM_CONF: join(folder, 'slurm.conf'), PATH: `${process.env.PATH}:/usr/sbin` };
    writeFileSync(this.env.SLURM_CONF, configOf(folder, address, this.ports));
    for (const name of ['state', ...NODES]) mkdirSync(join(folder, name));
    await this.run('mungekey', '--create', `--keyfile=${folder}/munge.key`);
    const files = ['key', 'pid', 'log', 'seed'].map((kind) => `--${kind}-file=${folder}/munge.${kind}`);
    this.#launch('munge', 'munged', '--foreground', '--force', `--socket=${folder}/munge.socket`, ...files);
    await until(() => existsSync(join(folder, 'munge.socket')));
    this.#launch('controller', 'slurmctld', '-D', '-c');
    await until(() => this.listeners().length > 0);
    for (const name of NODES) this.#launch(name, 'slurmd', '-D', '-N', name);
    await until(async () => (await this.run('sinfo', '--noheader', '--format=%D %T')) === '2 idle');
  }

  #launch(name, command, ...args) {
    this.#daemons.set(name, spawn(command, args, { env: { ...process.env, ...this.env }, stdio: 'ignore' }));
  }

  async run(command, ...args) {
    return (await execa(command, args, { env: this.env })).stdout;
  }

  /** The address of each listening socket on the cluster's ports, as Linux spells it. */
  listeners() {
    const rows = readFileSync('/proc/net/tcp', 'utf8').split('\n');
    return rows.flatMap((row) => {
      const [, address, port] = /^\s*\d+: (\w+):(\w+) \S+ 0A /.exec(row) ?? [];
      return this.ports.includes(Number.parseInt(port, 16)) ? address : [];
    });
  }

  /** The jobs that are queued or running. */
  async queue() {
    return (await this.run('squeue', '--noheader', '--array', '--format=%i')).split('\n').filter(Boolean);
  }

  /** As a power cut would: the node's daemon and its jobs' processes end without a word. */
  killNode(name, jobProcesses) {
    this.#daemons.get(name).kill('SIGKILL');
    for (const pid of jobProcesses) process.kill(pid, 'SIGKILL');
  }

  async stop() {
    try {
      const left = this.#daemons.has('controller') ? await this.queue() : [];
      if (left.length > 0) await this.run('scancel', ...left);
      if (left.length > 0) await until(async () => (await this.queue()).length === 0);
    } finally {
      const alive = [...this.#daemons.values()].filter(
        (own) => own.pid && own.exitCode === null && !own.signalCode,
      );
      await Promise.all(alive.map((daemon) => daemon.kill('SIGKILL') && once(daemon, 'exit')));
    }
  }
}
