import type { Design } from '../design/types.js';
import { verifyDesign } from '../design/verify/index.js';
import { NocsmithError, type Problem } from '../diagnostics/problem.js';
import { verifyCircuit } from '../rtl/verify.js';
import { Random } from '../search/random.js';
import { anyOf, type Owner, onBehalfOf } from './blame.js';
import { fileProblems } from './outputs.js';
import type { Pass, PassContext } from './plugin.js';
import type { Registry } from './registry.js';
import type { Step } from './schedule.js';
import { sketch } from './sketch.js';

export interface Progress {
  pass: string;
  stage: string;
  done: number;
  total: number;
}

export interface Run {
  registry: Registry;
  steps: Step[];
  /** With those that a build which stops early leaves out. */
  allSteps: Step[];
  /** So many of the steps are behind the design already. */
  skipped?: number;
  /** Called once a step's result is verified, with the number of steps that are then done. */
  onDone?(count: number): Promise<void>;
  context: Omit<PassContext, 'random' | 'trial' | 'sketch'>;
  optionsOf(pass: Pass): unknown;
  onProgress?(progress: Progress): void;
}

/** Runs the passes in turn, and verifies what each leaves behind. */
export async function runSteps(run: Run, isWatched = true): Promise<void> {
  const { registry, steps, context: shared, onProgress } = run;
  const { hooks, observers } = registry;
  for (const [done, { pass, facts }] of steps.entries()) {
    onProgress?.({ pass: pass.name, stage: pass.stage, done, total: steps.length });
    const repeats = steps.slice(0, done).filter((step) => step.pass === pass).length;
    const owner = registry.ownerOf(pass);
    const context: PassContext = {
      ...shared,
      random: new Random(shared.design.build.seed, pass.name + "'".repeat(repeats)),
      trial: (copy: Design, fact: string) => tryOut(run, steps[done], copy, fact),
      sketch: (design, topology, passes) => sketch(run, { ...context, design }, topology, passes),
    };
    if (done < (run.skipped ?? 0)) {
      await onBehalfOf(owner, `in pass ${pass.name}`, () => pass.restore?.(context));
      continue;
    }
    if (isWatched) await hooks.beforePass.promise(pass, context);
    await runPass(pass, context, run);
    context.design.facts = facts;
    context.design.build.passes = steps.slice(0, done + 1).map((step) => step.pass.name);
    const makers = pass.provides?.includes('hardware') ? registry.moduleMakers : [];
    check(context, pass, owner.isBuiltIn ? [...makers] : [owner]);
    if (!isWatched) continue;
    await hooks.afterPass.promise(pass, context);
    if (observers.size > 0) check(context, pass, [...observers]);
    await run.onDone?.(done + 1);
  }
}

async function runPass(pass: Pass, context: PassContext, { registry, optionsOf }: Run): Promise<void> {
  try {
    await onBehalfOf(registry.ownerOf(pass), `in pass ${pass.name}`, () =>
      pass.run(context, optionsOf(pass)),
    );
  } catch (error) {
    // A pass verifies the circuits that it makes beside the network, and those may hold a plugin's modules.
    const isBadRtl = error instanceof NocsmithError && error.problems[0].code === 'rtl/malformed';
    if (!isBadRtl || error.kind !== 'internal') throw error;
    throw brokenAfter(pass, anyOf([...registry.moduleMakers]), error.problems);
  }
}

async function tryOut(run: Run, current: Step, design: Design, fact: string): Promise<Design> {
  const later = run.allSteps.slice(run.allSteps.indexOf(current) + 1);
  const steps = later.slice(0, 1 + later.findIndex(({ facts }) => facts.includes(fact)));
  const ignore = (): void => undefined;
  const context = {
    ...run.context,
    design,
    effort: 'fast' as const,
    files: new Map(),
    warn: ignore,
    measure: ignore,
  };
  await runSteps({ ...run, steps, context, skipped: 0, onProgress: undefined }, false);
  return design;
}

function check({ design, circuit, files }: PassContext, pass: Pass, suspects: Owner[]): void {
  const culprit = anyOf(suspects);
  const problems = onBehalfOf(culprit, `to leave a well-formed design after pass ${pass.name}`, () => [
    // The built-in passes that write the output only read the design.
    ...(pass.stage === 'emit' && culprit.isBuiltIn ? [] : verifyDesign(design)),
    ...(pass.stage === 'hardware' || pass.provides?.includes('dies') ? verifyCircuit(circuit) : []),
    ...fileProblems(files),
  ]);
  if (problems.length === 0) return;
  const isUnmet = problems.every(({ code }) => code.startsWith('limit/'));
  if (isUnmet && culprit.isBuiltIn) throw new NocsmithError('unmet', problems);
  throw brokenAfter(pass, culprit, problems);
}

function brokenAfter(pass: Pass, culprit: Owner, problems: Problem[]): NocsmithError {
  const source = culprit.isBuiltIn ? `pass ${pass.name}` : `pass ${pass.name} (plugin ${culprit.name})`;
  const withBlame = (problem: Problem): Problem => ({
    ...problem,
    message: `after ${source}: ${problem.message}`,
  });
  const kind = problems.every(({ code }) => code.startsWith('plugin/')) ? 'input' : 'unmet';
  return new NocsmithError(culprit.isBuiltIn ? 'internal' : kind, problems.map(withBlame));
}
