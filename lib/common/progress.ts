export interface Progress {
  readonly step: () => void;
  readonly done: () => void;
}

/** How long work tells its caller where it stands. */
export type Meter = (label: string, total: number) => Progress;

export const UNMETERED: Meter = () => ({ step() {}, done() {} });
