export { GUEST_PREFIX, reserveIds } from '../people/ids';
