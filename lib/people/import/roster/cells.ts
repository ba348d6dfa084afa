import { Mistake, quote } from '../../../common/errors';
import { fold, parseHeld, scalarText, type Property } from '../../../policy/properties';
import { DATE_ORDERS, dateReadings, notADate, type DateOrder } from './dates';
import { Habit, type Readings } from './habit';
import { checkNotRounded, DECIMAL_MARKS, numberReadings, type DecimalMark } from './numbers';

export interface Spellings {
  readonly dateOrder?: DateOrder;
  readonly decimal?: DecimalMark;
  readonly listSeparator?: string;
}

const words = (text: string): Set<string> => new Set(text.split(' ').map(fold));
// A spreadsheet saves TRUE and FALSE in the language of its menus.
const TRUE = words(
  'true t yes y 1 on wahr ja vrai oui verdadero sí sì si vero verdadeiro sim waar prawda истина αληθές αληθες ναι',
);
const FALSE = words(
  'false f no n 0 off falsch nein faux non falso não onwaar nee fałsz ложь ψευδές ψευδες όχι οχι',
);
const FORMULA_ERROR = /^(#(N\/A|NV|[¡¿]?[\p{Lu}/0]+[!?])|#{3,}|Err:\d{3})$/u;
const SEPARATORS = /[|;\n]/;

/** East Asian keyboards type wide letters and digits, which no policy would match. */
export function narrowed(text: string): string {
  return text.replace(/[０-９Ａ-Ｚａ-ｚ]/g, (wide) => wide.normalize('NFKC'));
}

export function checkNotDamaged(name: string, text: string): void {
  if (FORMULA_ERROR.test(text)) {
    throw new Mistake(
      `${name} is ${quote(text)}, a spreadsheet's error`,
      'Mend the formula, and save it again.',
    );
  }
  checkNotRounded(name, text);
}

/** Turns a roster's cells into the texts that a credentials file holds. */
export class CellReader {
  readonly #dates: Habit<DateOrder>;
  readonly #numbers: Habit<DecimalMark>;

  constructor(
    readonly spellings: Spellings,
    readonly delimiter: string,
  ) {
    this.#dates = new Habit(DATE_ORDERS, '--date-order', spellings.dateOrder);
    this.#numbers = new Habit(DECIMAL_MARKS, '--decimal', spellings.decimal);
  }

  /** How cells that have two readings were read. */
  get inferred(): string[] {
    return [this.#dates, this.#numbers].flatMap((habit) => habit.inferred ?? []);
  }

  #split({ many, values, kind }: Property, cell: string): string[] {
    const commaless =
      kind === 'boolean' || (kind === 'string' && values?.every((one) => !String(one).includes(',')));
    const pieces = many
      ? cell.split(this.spellings.listSeparator || (commaless ? /[|;\n,]/ : SEPARATORS))
      : [cell];
    return pieces.map((piece) => piece.trim()).filter(Boolean);
  }

  #numberReadings({ kind }: Property, text: string): Readings<DecimalMark> {
    const readings = numberReadings(text);
    // Where the comma is the decimal mark, spreadsheets separate cells by semicolons.
    if (this.delimiter === ',' && text.includes('.')) return { ...readings, usual: 'point' };
    const [whole, rival] = DECIMAL_MARKS.filter((mark) => !readings[mark]?.includes('.'));
    return { ...readings, usual: kind === 'integer' && !rival ? whole : undefined };
  }

  /** Notes what a cell shows of the file's habits. */
  learn(property: Property, cell: string, line: number): void {
    const { kind } = property;
    if (kind === 'string' || kind === 'boolean') return;
    for (const text of this.#split(property, cell)) {
      if (kind === 'date') this.#dates.learn(dateReadings(text), line);
      else this.#numbers.learn(numberReadings(text), line);
    }
  }

  /** What cannot be read is given back as it is, for the property's own check to refuse. */
  #plain(property: Property, text: string): string {
    const { name, kind, values } = property;
    checkNotDamaged(name, text);
    if (kind === 'date') {
      const date = this.#dates.choose(name, text, dateReadings(text));
      if (date === undefined) throw notADate(name, text);
      return date;
    }
    if (kind === 'integer' || kind === 'decimal') {
      return this.#numbers.choose(name, text, this.#numberReadings(property, text)) ?? text;
    }
    const word = fold(narrowed(text));
    if (kind === 'boolean') return TRUE.has(word) ? 'true' : FALSE.has(word) ? 'false' : text;
    return values?.map(scalarText).find((choice) => fold(narrowed(choice)) === word) ?? narrowed(text);
  }

  /** Throws a `Mistake` for a value that is unclear, or does not fit the property. */
  read(property: Property, cells: readonly string[]): string[] {
    const pieces = cells.flatMap((cell) => this.#split(property, cell));
    const unsettled = property.many && !this.spellings.listSeparator;
    const list = unsettled && pieces.find((piece) => piece.includes(',') && cells.includes(piece));
    if (list) {
      const hint = 'Say what separates values: --list-separator "," or --list-separator "|".';
      throw new Mistake(`${property.name} is ${quote(list)}, which could be one value or several`, hint);
    }
    const texts = [...new Set(pieces.map((piece) => this.#plain(property, piece)))];
    parseHeld(property, texts);
    return texts;
  }
}
