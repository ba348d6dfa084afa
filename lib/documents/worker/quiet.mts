// libxml2 prints each XPath error as well as throwing it. This must load before it does.
console.error = (): void => {};
