// What `mod.rs` writes for the viewer. Lists of numbers are little-endian doubles in base64.

interface RunData {
  title: string;
  summary: string[];
  notes: string[];
  problem: string;
  space: string;
  /** What the axes call space and time. */
  labels: [space: string, time: string];
  periodic: boolean;
  times: string;
  /** The frames of some output times. */
  outputs: number[];
  meshes: string[];
  fields: { name: string; label: string; profiles: { nodes?: string; coefficients: string }[] }[];
  scalars: { name: string; label: string; values: string; isLevel: boolean }[];
  trajectories: string;
}

/** The two ends of a range, or the two coordinates of a point. */
type Pair = number[];

type Numbers = ArrayLike<number> & Iterable<number>;

/** The range of some values, for each kind of axis. */
interface Ranges {
  linear: Pair;
  logarithmic: Pair;
}
