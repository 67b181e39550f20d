// A run, decoded.
import { Profile, extent } from "./profile.js";
import { spread } from "./scale.js";

/** A logarithmic axis leaves out values below this fraction of a frame's greatest, which are rounding. */
const LEAST_POSITIVE = 1e-14;
/** The last frames dwarf the rest if, on fixed axes, nine frames in ten would lie within this share of them. */
const FLAT = 0.02;

/** The little-endian doubles that a base64 text holds. @param {string} text */
function decode(text) {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let k = 0; k < bytes.length; k++) bytes[k] = binary.charCodeAt(k);
  return new Float64Array(bytes.buffer);
}

/** @param {Numbers} values @returns {Ranges} */
export function rangesOf(values) {
  const linear = extent(values);
  return { linear, logarithmic: extent(values, Math.max(LEAST_POSITIVE * linear[1], 0)) };
}

/** @param {Ranges[]} ranges @returns {Ranges} */
export const joined = (ranges) => ({
  linear: extent(ranges.flatMap((range) => range.linear)),
  logarithmic: extent(ranges.flatMap((range) => range.logarithmic)),
});

export class Run {
  /** @param {RunData} data */
  constructor(data) {
    this.space = data.space;
    this.labels = data.labels;
    this.isRing = data.periodic;
    this.times = decode(data.times);
    this.outputs = data.outputs;
    this.span = [this.times[0], this.times[this.times.length - 1]];
    this.meshes = data.meshes.map(decode);
    this.domain = extent(this.meshes.flatMap((mesh) => [mesh[0], mesh[mesh.length - 1]]));
    const paths = decode(data.trajectories);
    this.trajectories = Array.from({ length: paths.length / 2 }, (_, k) => [paths[2 * k], paths[2 * k + 1]]);

    this.fields = data.fields.map(({ name, label, profiles: encoded }) => {
      const profiles = encoded.map(
        ({ nodes, coefficients }, frame) =>
          new Profile(nodes ? decode(nodes) : this.meshes[frame], decode(coefficients), data.periodic),
      );
      const ranges = profiles.map((profile) => rangesOf(profile.values()));
      return { name, label, profiles, ranges, overall: joined(ranges) };
    });
    this.scalars = data.scalars.map(({ name, label, values: encoded, isLevel }) => {
      const values = decode(encoded);
      const ranges = Array.from(values, (value) => rangesOf([value]));
      const overall = joined(ranges);
      return { name, label, values, noise: isLevel ? spread(overall.linear) : 0, ranges, overall };
    });
  }

  get lastFrame() {
    return this.times.length - 1;
  }

  /** Whether in some field the last frames dwarf the rest. */
  blowsUp() {
    return this.fields.some(({ ranges, overall }) => {
      const early = joined(ranges.slice(0, Math.ceil(0.9 * ranges.length))).linear;
      return spread(early) > 0 && spread(early) < FLAT * spread(overall.linear);
    });
  }
}
