import { Control, type BerReader } from 'ldapts';

const POLICY = '1.3.6.1.4.1.42.2.27.8.5.1';
const EXPIRED = '2.16.840.1.113730.3.4.4';
const ERROR_TAG = 0x81;

/** A bind can succeed only so that the password may be changed. The server says so in a control. */
export abstract class PasswordNotice extends Control {
  restricted = false;
}

/** Of OpenLDAP's ppolicy, and the servers that follow the same draft. */
class PolicyNotice extends PasswordNotice {
  protected override parseControl(reader: BerReader): void {
    if (reader.readSequence() === null) return;
    // A warning, such as of the time left, may stand before the error.
    for (let tag; (tag = reader.peek()) !== null && reader.readString(tag, true) !== null;) {
      this.restricted ||= tag === ERROR_TAG;
    }
  }
}

/** 389 DS sends it unasked. ldapts passes on only the controls of a request, so it is listed there and not sent. */
class ExpiryNotice extends PasswordNotice {
  override write(): void {}

  protected override parseControl(): void {
    this.restricted = true;
  }
}

/** For one bind, which fills them in. */
export function passwordNotices(): PasswordNotice[] {
  return [new PolicyNotice(POLICY), new ExpiryNotice(EXPIRED)];
}
