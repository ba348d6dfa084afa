// What the home page says about xml-repo. The tests hold each statement against the running site.

export const PASSWORD = 'x-univ-demo';

export const PEOPLE = [
  { id: 'student1', about: 'studies physics' },
  { id: 'student2', about: 'studies history' },
  { id: 'student3', about: 'wrote the thesis under embargo' },
  { id: 'professor1', about: 'teaches physics' },
  { id: 'professor2', about: 'teaches history' },
  { id: 'secretary1', about: 'keeps the payroll, and administers the site' },
];

/** One document for each kind of rule. */
export const SAMPLES = [
  { path: 'notices/library-hours.xml', rule: 'Public. Secretaries post notices.' },
  { path: 'dtds/thesis.dtd', rule: 'Public, like every DTD.' },
  { path: 'courses/physics_courses.xml', rule: 'Students of physics, and all staff.' },
  { path: 'courses/mat102.xml', rule: 'Its students see only their own grade. Its teacher writes grades.' },
  { path: 'theses/harbour-ledgers.xml', rule: 'Members, or on campus. Others get the abstract.' },
  { path: 'theses/solar-cells.xml', rule: 'Under embargo: its author and secretaries.' },
  { path: 'journal/pendulum-period.xml', rule: 'Members. Others get the first section.' },
  { path: 'cvs/professor1.xml', rule: 'Private details are cut. Its owner replaces it.' },
  { path: 'payroll/2026-11.xml', rule: 'Secretaries. Professors see their own payslip.' },
];

export interface Trial {
  title: string;
  text: string;
  /** Under /library/, and under /read/. */
  path: string;
  /** Each is tried in turn. An empty id is no login. */
  users: string[];
}

export const TRIALS: Trial[] = [
  {
    title: 'Read an abstract',
    text: 'With no login, a thesis is cut down to its title and abstract. A member gets every chapter.',
    path: 'theses/harbour-ledgers.xml',
    users: ['', 'student1'],
  },
  {
    title: 'See only your own grade',
    text: 'One file holds every grade in the course. Each student gets a different view of it.',
    path: 'courses/mat102.xml',
    users: ['student1', 'student2'],
  },
  {
    title: 'Get in by your department',
    text: 'No policy names student1. The file opens to any student of physics, and so not to student2.',
    path: 'courses/physics_courses.xml',
    users: ['student1', 'student2'],
  },
  {
    title: 'Meet an embargo',
    text: 'Even a professor is refused this thesis. Its author, whose id is in the file, is let in.',
    path: 'theses/solar-cells.xml',
    users: ['professor2', 'student3'],
  },
  {
    title: 'Browse the library',
    text: 'A listing shows exactly what its reader may open, so the payroll is not in a student’s.',
    path: '',
    users: ['student1', 'secretary1'],
  },
];

/** For courses/phy101.xml: one that its teacher may make, and one that they may not. */
export const PATCHES = [
  "<diff><replace sel='course/enrolments/enrolment[1]/grade/text()'>9</replace></diff>",
  "<diff><replace sel='course/title/text()'>Juggling</replace></diff>",
];
