import type { Table } from '../vocabulary.mjs';

/** Jon Bosak's markup of Shakespeare. */
export const play: Table = {
  recognises: ({ name }) => name === 'PLAY',
  title: 'TITLE',
  roles: {
    about: 'FM',
    section: 'PERSONAE ACT SCENE INDUCT PROLOGUE EPILOGUE',
    heading: 'TITLE SUBHEAD',
    subheading: 'SUBTITLE PLAYSUBT',
    paragraph: 'P',
    verse: 'PGROUP',
    speech: 'SPEECH',
    speaker: 'SPEAKER',
    line: 'LINE PERSONA',
    stage: 'STAGEDIR SCNDESCR GRPDESCR',
  },
};
