// The part of the report that the page reads, with what mod.rs adds to it.

type Level = "advice" | "warning" | "error";

interface Finding {
  rule: string;
  code: string;
  level: Level;
  targets: string[];
  message: string;
  fix: string;
  objects: { type: string; handle: string; name: string }[];
  labels: string[];
  source: [place: string, function: string][];
  extent: string;
  first_frame: number;
  wasted_bytes_per_frame: number | null;
  fingerprint: string;
}

interface Blamed {
  direction: string;
  bytes: number;
  is_implied: boolean;
  findings: string[];
}

interface KnownImage {
  name: string;
  handle: string;
  format: string;
  size: [number, number] | null;
  blamed: Blamed[];
  findings: string[];
}

interface ImageUse extends KnownImage {
  is_written: boolean;
  bytes: number;
}

interface Attachment extends KnownImage {
  is_resolve_target: boolean;
  load_op: string | null;
  store_op: string | null;
  stencil_load_op: string | null;
  stencil_store_op: string | null;
  load_bytes: number;
  store_bytes: number;
  level: number;
  first_layer: number;
}

interface Pass {
  name: string;
  labels: string[];
  width: number;
  height: number;
  layers: number;
  samples: number;
  subpasses: number;
  draws: number;
  attachments: Attachment[];
  sampled: ImageUse[];
  bins: Record<string, number | undefined>;
  findings: string[];
}

interface Command {
  kind: string;
  after_passes: number;
  images: ImageUse[];
  findings: string[];
}

interface Explanation {
  family: string;
  summary: string;
  what: string;
  why: string;
  fix: string;
  sources: string[];
  /** Each heading with its code. */
  example: [string, string][];
}

interface TilelintReport {
  tool: { version: string };
  application: { name: string; engine: string; device: string };
  targets: string[];
  findings: Finding[];
  traffic: Record<`${"load" | "store" | "copy" | "wasted"}_bytes_per_frame`, number>;
  passes: Pass[];
  commands: Command[];
  blind_spots: string[];
  failure: string | null;
  rules: Record<string, Explanation>;
  words: {
    tally: string; rate: string; share: string; remarks: [string, string][];
    least: string | null; shader_reads: string | null; not_judged: string | null; is_clean: boolean;
  };
}

/** What one step of the frame does to one image. */
interface Use {
  image: KnownImage;
  /** The operation, in a word or two. */
  label: string;
  description: string;
  /** Bytes; 0 if they are not priced, and null if nothing goes that way. */
  read: number | null;
  written: number | null;
  /** Bytes that go through memory in the middle of a pass. */
  spilled: number;
  blamed: Blamed[];
  /** The level and layer whose contents it replaces or discards, if that is known. */
  part: string | null;
}

/** A pass or an image, as something to choose. */
interface Choice {
  name: string;
  facts: string[];
  findings: Set<string>;
}

interface Step extends Choice {
  pass: Pass | null;
  uses: Use[];
  bytes: number;
  wasted: number;
}

interface Lane extends Choice {
  /** By the index of the step, in order. */
  uses: Map<number, Use>;
}
