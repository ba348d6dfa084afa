const sheet = (inner, version = '1.0') =>
  `<xsl:stylesheet version="${version}" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:str="http://exslt.org/strings" xmlns:exsl="http://exslt.org/common" xmlns:my="urn:my"
    extension-element-prefixes="exsl" exclude-result-prefixes="str my">${inner}</xsl:stylesheet>`;
const onRoot = (inner, before = '') => sheet(`${before}<xsl:template match="/">${inner}</xsl:template>`);
const asText = (select, before = '') =>
  onRoot(`<xsl:value-of select="${select}"/>`, `${before}<xsl:output method="text"/>`);

module.exports = { asText, onRoot, sheet };
