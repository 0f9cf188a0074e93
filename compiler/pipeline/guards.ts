// Built-in passes call these parts of a plugin, so each call is checked at once, while it is plain whose fault it is.

import { z } from 'zod';
import { failIfAny } from '../diagnostics/problem.js';
import type { CostModel } from '../models/cost-model.js';
import type { WearLaw } from '../models/wear.js';
import type { Circuit } from '../rtl/circuit.js';
import { Module, STORAGE_STYLES } from '../rtl/module.js';
import type { RouterExtension } from '../rtl/router-extension.js';
import { moduleProblems } from '../rtl/verify.js';
import { validate } from '../spec/issues.js';
import { type Owner, onBehalfOf, resultError } from './blame.js';
import type { Objective } from './extensions.js';
import { checkShape } from './shapes.js';

const amount = z.number().min(0);
const figures = z.record(z.string(), amount.optional());
const cost = z.object({ areaUm2: amount, staticWatts: amount, joulesPerBit: amount });
const price = z.object({ fixed: amount, perLoad: amount });
const buffer = z.object({ storage: z.object({ style: z.enum(STORAGE_STYLES) }), figures, areaUm2: amount });
const COST_RESULTS = {
  router: cost,
  link: cost,
  stages: z.int().min(0),
  viaArray: z.object({ widthUm: amount, pitchUm: amount, heightVariationUm: amount }),
  buffers: z.array(buffer).min(1),
  estimate: figures,
};

/** Calls a plugin's function `name`, and refuses a result that `schema` does not take. */
export function checkedCall<T>(
  owner: Owner,
  activity: string,
  { name, schema }: { name: string; schema: z.ZodType },
  call: () => T,
): T {
  const result = onBehalfOf(owner, activity, call);
  const { problems } = validate(schema, result ?? null, [`${name}()`]);
  if (problems) throw resultError(owner, activity, problems[0]);
  return result;
}

export function checkedLaw(law: WearLaw, owner: Owner): WearLaw {
  const checked = (part: keyof WearLaw) => (value: number) =>
    onBehalfOf(owner, 'in its wear law', () => {
      const result = law[part](value);
      if (Number.isFinite(result) && result >= 0) return result;
      throw new Error(`${part}(${value}) is ${result}, but must be a number from 0 up`);
    });
  return { rate: checked('rate'), delay: checked('delay') };
}

export function checkedCostModel(model: CostModel, owner: Owner): CostModel {
  checkShape('costModel', model, owner);
  const methods = Object.entries(COST_RESULTS).flatMap(([name, schema]) => {
    const method: unknown = Reflect.get(model, name);
    if (typeof method !== 'function') return [];
    const checked = (...values: unknown[]): unknown =>
      checkedCall(owner, 'in its cost model', { name, schema }, () => method.apply(model, values));
    return [[name, checked]];
  });
  return { ...model, ...Object.fromEntries(methods) };
}

export function checkedObjective(objective: Objective, owner: Owner): Objective {
  const activity = `in objective ${objective.name}`;
  return {
    ...objective,
    price: (part) =>
      checkedCall(owner, activity, { name: 'price', schema: price }, () => objective.price(part)),
  };
}

/** `onUse` is called when the extension takes part in a build. */
export function checkedExtension(
  extension: RouterExtension,
  owner: Owner,
  onUse: () => void,
): RouterExtension {
  if (owner.isBuiltIn) return extension;
  const guarded = <Result>(action: () => Result): Result =>
    onBehalfOf(owner, `in router extension ${extension.name}`, action);
  const start: RouterExtension['start'] = (network) => {
    const additions = guarded(() => extension.start(network));
    if (!additions) return undefined;
    onUse();
    return new Proxy(additions, {
      get: (target, key) => {
        const member: unknown = Reflect.get(target, key);
        return typeof member === 'function'
          ? (...values: unknown[]) => guarded(() => member.apply(target, values))
          : member;
      },
    });
  };
  return { ...extension, start };
}

function portsOf({ ports }: Module): string[] {
  return ports.map(({ role, name, width }) => `${width}-bit ${role} ${name}`);
}

/** What `generate` gives in place of `standard`, once it is sound, has the same ports and is in the circuit. */
export function checkedModule(
  standard: Module,
  circuit: Circuit,
  owner: Owner,
  generate: () => unknown,
): Module {
  const activity = `in its module for ${standard.name}`;
  const wanted = portsOf(standard);
  const module = onBehalfOf(owner, activity, generate) ?? standard;
  const refuse = (message: string, remedy: string): never => {
    throw resultError(owner, activity, { message, remedy });
  };
  if (!(module instanceof Module)) return refuse('it is no rtl.Module', 'return a module, or nothing');
  const found = portsOf(module);
  const differences = [
    ...wanted.filter((port) => !found.includes(port)).map((port) => `lacks the ${port}`),
    ...found.filter((port) => !wanted.includes(port)).map((port) => `adds the ${port}`),
  ];
  if (differences.length > 0)
    refuse(`it ${differences.join(' and ')}`, 'give it the ports of the module that it replaces');
  const added = module === standard ? module : circuit.add(module);
  refuseUnsound(added, circuit, owner, activity);
  return added;
}

/** Verifies a module that a plugin has built, and that is in the circuit. */
export function refuseUnsound(module: Module, circuit: Circuit, owner: Owner, activity: string): void {
  const problems = onBehalfOf(owner, activity, () => moduleProblems(module, circuit.reset.port));
  failIfAny(
    'unmet',
    problems.map((problem) => ({ ...problem, message: `plugin ${owner.name}: ${problem.message}` })),
  );
}
