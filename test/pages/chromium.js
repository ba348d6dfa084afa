const { chromium } = require('playwright-core');
const { cleanUp } = require('../helpers/cleanup');
const { describeWith, findProgram } = require('../helpers/needs');

const CHROMIUM = findProgram('chromium', 'chromium-browser', 'google-chrome');

/**
 * Declares tests that share one Chromium. `declare` is given a function that opens a page in a new
 * profile, which answers login prompts with `username` and `password`; the rest are Playwright's options.
 */
function inChromium(declare) {
  describeWith('Chromium', CHROMIUM)('in Chromium', () => {
    let browser;
    beforeAll(async () => {
      browser = await chromium.launch({ executablePath: CHROMIUM });
      cleanUp(() => browser.close());
    }, 180_000);
    declare(async ({ username = 'nobody', password = '', ...options } = {}) => {
      const context = await browser.newContext({ httpCredentials: { username, password }, ...options });
      cleanUp(() => context.close());
      return context.newPage();
    });
  });
}

module.exports = { inChromium };
