export { testIssuer, type TestIssuer, type TestIssuerOptions } from './issuer';
export { testSite } from './site';
export type { TestFiles, TestSite, TestSiteOptions } from './types';
