import { InvalidArgumentError, Option } from 'commander';
import { isAskerId } from '../analysis/askers';
import { claimsOf } from '../identity/claims';
import { parseAddress } from '../policy/addresses';
import { MODES } from '../policy/policies';
import { isDate } from '../policy/properties';

// The flags that describe a request, for `explain` and `access`.

function checked(option: Option, test: (text: string) => boolean, advice: string): Option {
  return option.argParser((text: string) => {
    if (test(text)) return text;
    throw new InvalidArgumentError(advice);
  });
}

export function userFlag(description: string): Option {
  return checked(new Option('--user <id>', description), isAskerId, 'Give an id, with no spaces around it.');
}

export function credentialsFlag(): Option {
  const option = new Option('--credentials <json>', "what a host's login would say that --user holds");
  return option.argParser((text: string): unknown[] => {
    try {
      const credentials = [JSON.parse(text)].flat();
      claimsOf(credentials);
      return credentials as unknown[];
    } catch {
      throw new InvalidArgumentError('Give JSON such as [{"type":"student","properties":{"semester":3}}].');
    }
  });
}

export function modeFlag(description: string): Option {
  return new Option('--mode <mode>', description).choices(MODES);
}

export function ipFlag(): Option {
  const option = new Option('--ip <address>', 'where the request comes from (default: unknown)');
  return checked(option, (text) => parseAddress(text) !== undefined, 'Give an address such as 10.0.0.7.');
}

export function dateFlag(): Option {
  const option = new Option('--date <day>', 'the day of the request (default: today)');
  return checked(option, isDate, 'Give a day such as 2027-01-31.');
}
