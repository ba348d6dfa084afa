import express, { type ErrorRequestHandler, type Request, type Router } from 'express';
import { DomUtils, parseDocument } from 'htmlparser2';
import { CbacError, type XmlCbac } from 'xml-cbac';
import { render } from './render';

type CourseRequest = Request<{ course: string }>;

interface Sheet {
  course: string;
  title: string;
  rows: { student: string; grade: string | undefined; final: boolean }[];
}

// Both go into a patch as they are, so neither may hold markup or a quote.
const STUDENT = /^[\w.-]+$/;
const GRADE = /^(10(\.0)?|\d(\.\d)?)$/;

const pathOf = (req: CourseRequest): string => `courses/${req.params.course}.xml`;

/** Made from the reader's own view, so it can show nothing that a GET would not. */
async function sheetOf(cbac: XmlCbac, req: CourseRequest): Promise<Sheet> {
  const { bytes } = await cbac.as(req).read(pathOf(req), { expand: true });
  const document = parseDocument(bytes.toString(), { xmlMode: true });
  const rows = DomUtils.getElementsByTagName('enrolment', document).map((enrolment) => {
    const [grade] = DomUtils.getElementsByTagName('grade', enrolment);
    return {
      student: enrolment.attribs.student ?? '',
      grade: grade && DomUtils.textContent(grade),
      final: grade?.attribs.final === 'yes',
    };
  });
  const title = DomUtils.textContent(DomUtils.getElementsByTagName('title', document, true, 1));
  return { course: req.params.course, title, rows };
}

function patchFor({ rows }: Sheet, student: string, grade: string): string {
  const enrolment = `course/enrolments/enrolment[@student='${student}']`;
  const old = rows.find((row) => row.student === student)?.grade;
  if (old) return `<diff><replace sel="${enrolment}/grade/text()">${grade}</replace></diff>`;
  if (old === '') return `<diff><add sel="${enrolment}/grade">${grade}</add></diff>`;
  return `<diff><add sel="${enrolment}"><grade>${grade}</grade></add></diff>`;
}

const statusOf = (error: unknown): number | undefined =>
  error instanceof CbacError ? error.status : undefined;

const refused: ErrorRequestHandler = (error: Error, req, res, next) => {
  const status = statusOf(error);
  if (status === undefined) next(error);
  else if (status === 401) res.redirect(303, `/login/?returnTo=${encodeURIComponent(req.originalUrl)}`);
  else res.status(status).send(render('grades', { title: 'No grades to show', refusal: error.message }));
};

/** A course's grades as a form. The site checks no rights itself: it reads and patches as whoever asks. */
export function gradesPages(cbac: XmlCbac): Router {
  const router = express.Router();
  router.use((_req, res, next) => {
    res.set('Cache-Control', 'no-store');
    next();
  });

  router.get('/:course', async (req, res) => {
    res.send(render('grades', { ...(await sheetOf(cbac, req)), saved: 'saved' in req.query }));
  });

  router.post('/:course', express.urlencoded(), async (req, res) => {
    const sheet = await sheetOf(cbac, req);
    const refuse = (status: number, refusal: string): void =>
      void res.status(status).send(render('grades', { ...sheet, refusal }));
    // A browser adds its login to a post from any site.
    if (req.get('Origin') !== `${req.protocol}://${req.host}`)
      return refuse(403, 'Send the form from this page.');
    const form = (req.body ?? {}) as Partial<Record<string, string | string[]>>;
    const [student, grade] = [String(form.student ?? ''), String(form.grade)];
    if (!STUDENT.test(student) || !GRADE.test(grade))
      return refuse(422, 'Give a student a grade from 0 to 10.');
    try {
      await cbac.as(req).patch(pathOf(req), patchFor(sheet, student, grade));
      res.redirect(303, `${req.baseUrl}/${encodeURIComponent(sheet.course)}?saved`);
    } catch (error) {
      const status = statusOf(error);
      if (status === undefined) throw error;
      refuse(status, `Nothing was changed. ${(error as Error).message}`);
    }
  });

  return router.use(refused);
}
