import { Option, type Command } from 'commander';
import { DATE_ORDERS } from '../../people/import/roster/dates';
import { DECIMAL_MARKS } from '../../people/import/roster/numbers';
import { STANDINGS } from '../../people/records';
import { withExamples } from '../output';
import { add } from './add';
import { repeated } from './flags';
import { importFile } from './import';
import { list } from './list';
import { passwd } from './passwd';
import { revoke } from './revoke';
import { approve, disable, remove } from './status';

const SET = ['--set <name=value>', 'a value of the credential; repeat it for more', repeated] as const;
const EXPIRES = ['--expires <date>', 'the last valid day, such as 2030-09-30; "" for none'] as const;
const PASSWORD_STDIN = ['--password-stdin', 'read the password from standard input, not a prompt'] as const;

/** Hands a command its argument and its flags, those of the program included. */
function handle<Argument, Flags extends object>(
  command: Command,
  work: (argument: Argument, flags: Flags) => Promise<void>,
): void {
  command.action(() => work(command.processedArgs[0] as Argument, command.optsWithGlobals<Flags>()));
}

export function addUserCommands(program: Command): void {
  const user = program.command('user').description('add, change, list and import people');
  withExamples(
    user,
    'user add reader1 --type member',
    'user import students.csv --type student',
    'user list',
  );
  const command = (usage: string, description: string, ...examples: string[]): Command =>
    withExamples(user.command(usage).description(description), ...examples.map((call) => `user ${call}`));

  handle(
    command(
      'add <id>',
      'add a person, or with --update change one',
      'add secretary2 --type secretary --set name="Secretary Two" --set department=physics',
      'add student1 --update --type student --set semester=4',
    )
      .option('--type <type>', 'the type of their credential')
      .option(...SET)
      .option(...EXPIRES)
      .option(...PASSWORD_STDIN)
      .option('--update', 'change a person who exists, and keep all that is not given'),
    add,
  );
  handle(
    command(
      'passwd <id>',
      "set a person's password",
      'passwd student1',
      'passwd student1 --password-stdin < password.txt',
    ).option(...PASSWORD_STDIN),
    passwd,
  );
  handle(
    command(
      'revoke <id>',
      'take one credential away from a person',
      'revoke student1 --type secretary',
      'revoke professor1 --type professor --where department=physics',
    )
      .requiredOption('--type <type>', 'the type of the credential')
      .option('--where <name=value>', 'which one, if they hold several of that type', repeated),
    revoke,
  );
  handle(command('approve <id...>', 'let pending or disabled people in', 'approve student4'), approve);
  handle(
    command('disable <id...>', 'shut people out, and keep their records', 'disable student1 student2'),
    disable,
  );
  handle(command('remove <id...>', "delete people's records", 'remove student1'), remove);
  handle(
    command(
      'list [id...]',
      'show people and their credentials',
      'list --status pending',
      'list student1 --json',
    )
      .option('--type <type>', 'only those who hold this type, or one below it')
      .addOption(new Option('--status <status>', 'only those with this status').choices(STANDINGS)),
    list,
  );
  handle(
    command(
      'import <file>',
      'add and update the people in a roster or an htpasswd file; "-" is standard input',
      'import students.csv --type student --dry-run',
      'import students.csv --type student --column "Student no.=id" --date-order dmy',
      'import .htpasswd',
    )
      .option('--type <type>', 'the type of their credential; a roster needs it')
      .option('--set <name=value>', 'a value for all of them; repeat it for more', repeated)
      .option(...EXPIRES)
      .option('--column <header=name>', 'what a column holds; with no name, it is passed over', repeated)
      .option('--encoding <name>', "the file's code page, such as windows-1252")
      .addOption(new Option('--date-order <order>', 'how to read 01/02/2030').choices(DATE_ORDERS))
      .addOption(new Option('--decimal <mark>', 'how to read 1,234 and 1.234').choices(DECIMAL_MARKS))
      .option('--list-separator <text>', 'what stands between the values in one cell (default: | or ;)')
      .option('--replace-passwords', "let the file's passwords replace stored ones")
      .option('--dry-run', 'say what would change, and change nothing'),
    importFile,
  );
}
