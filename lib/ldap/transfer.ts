import { optionError } from '../common/option-checks';
import type { LoadTools } from '../warehouse/load';
import type { WarehouseStore } from '../warehouse/store';
import { pull, type Pulled } from './pull';
import { push, type Pushed } from './push';
import { LdapWarehouse } from './warehouse';

export type { Pulled, Pushed };

/** The folders' side of a copy. */
export interface Transfer {
  readonly warehouse: string;
  /** Absent: people are not copied. */
  readonly credentials?: string;
  readonly tools: LoadTools;
  /** Lets the side that is copied from overwrite what was changed on the other. */
  readonly force?: boolean;
}

function directoryOf(store: WarehouseStore): LdapWarehouse {
  if (store instanceof LdapWarehouse) return store;
  throw optionError('to push or pull, the option "warehouse" must be what ldapWarehouse() gives.');
}

/** Publishes a warehouse folder, all or nothing. It throws, with nothing changed, at a fault or a conflict. */
export async function pushWarehouse(store: WarehouseStore, transfer: Transfer): Promise<Pushed> {
  return push(directoryOf(store), transfer);
}

/** Writes the files as they were pushed. It throws, with nothing changed, if a file would be lost. */
export async function pullWarehouse(store: WarehouseStore, transfer: Transfer): Promise<Pulled> {
  return pull(directoryOf(store), transfer);
}
