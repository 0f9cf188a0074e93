import { z } from 'zod';
import { didYouMean } from '../../diagnostics/wording.js';
import { reject } from '../../spec/fields.js';
import { PROFILES } from './profiles.js';
import { fitRepeater } from './repeater.js';
import { PROFILE_NAMES, type ProfileChanges, profileChanges, type Technology } from './schema.js';

/** A user's profile, read into a whole one. */
export const userProfile: z.ZodType<Technology> = profileChanges.transform(applyChanges);

export function isProfileFile(value: unknown): value is string {
  return typeof value === 'string' && /\.ya?ml$/i.test(value);
}

/** A built-in profile's name, or changes to one. The spec reader puts a file's content in place of its path. */
export const technologyField = z
  .union([z.string().transform(builtInProfile), userProfile])
  .meta({ title: "a profile's name, a YAML file, or a map" });

function builtInProfile(name: string, context: z.RefinementCtx): Technology {
  const known = PROFILE_NAMES.find((candidate) => candidate === name.replace(/\s/g, ''));
  if (known) return PROFILES[known];
  const message = `there is no built-in technology profile named "${name}", and a file's name must end in .yaml`;
  return reject(context, {
    code: 'spec/unknown-technology',
    message,
    remedy: didYouMean(name, PROFILE_NAMES),
  });
}

function applyChanges(changes: ProfileChanges, context: z.RefinementCtx): Technology {
  const base = PROFILES[changes.base];
  const fitted = changes.repeater_samples && fitRepeater(changes.repeater_samples);
  if (changes.repeater_samples && !fitted) {
    const remedy = 'give timing for at least three slews at two loads each, and cells of at least two sizes';
    reject(context, {
      code: 'spec/too-few-samples',
      message: 'these samples do not settle the coefficients',
      remedy,
      path: ['repeater_samples'],
    });
  }
  const fromSamples = fitted && { ...fitted, source: "fitted to the profile's samples", extrapolated: false };
  const technology = {
    name: changes.name ?? `${base.name} (changed)`,
    supply_volts: changes.supply_volts ?? base.supply_volts,
    repeater: changed(fromSamples ?? base.repeater, changes.repeater),
    wire: changed(base.wire, changes.wire),
    via: changed(base.via, changes.via),
    router: changed(base.router, changes.router),
  };
  for (const { message, path } of unphysical(technology)) {
    reject(context, {
      code: 'spec/out-of-range',
      message,
      remedy: 'check these figures and their units',
      path,
    });
  }
  return technology;
}

function changed<Figures extends { source: string }>(base: Figures, changes?: Partial<Figures>): Figures {
  if (!changes) return base;
  return {
    ...base,
    source: `the profile's own ${Object.keys(changes).join(', ')}; the rest from ${base.source}`,
    ...changes,
  };
}

function* unphysical({ wire, repeater, router }: Technology): Iterable<{ message: string; path: string[] }> {
  if (wire.width_nm <= 2 * wire.barrier_nm || wire.thickness_nm <= wire.barrier_nm) {
    yield { message: 'the barrier leaves no copper in the wire', path: ['wire'] };
  }
  if (
    repeater.drive_kohm_um[0] <= 0 ||
    repeater.intrinsic_delay_ns[0] <= 0 ||
    repeater.output_slew_ns[2] >= 1
  ) {
    yield {
      message: 'a repeater must have some delay and resistance, and must sharpen a slow edge',
      path: ['repeater'],
    };
  }
  if ([...router.static_uw, ...router.pj_per_bit, ...router.area_um2].some((figure) => figure < 0)) {
    yield { message: "a router's figures cannot be negative", path: ['router'] };
  }
}
