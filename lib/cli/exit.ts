/** The command ran, and found faults, was refused or was denied. */
export const FAULTS = 1;
export const WRONG_CALL = 2;

/** The command line itself is wrong: exit 2. Any other error that a command throws exits with 1. */
export class WrongCall extends Error {}

/** Lets the command finish its output, and then exit with 1. */
export function exitWithFaults(): void {
  process.exitCode = FAULTS;
}
