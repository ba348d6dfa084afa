<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE thesis SYSTEM "../dtds/thesis.dtd">
<thesis degree="BA" year="2026">
  <title>Salt, Grain and Credit: A Harbour's Ledgers, 1720 to 1750</title>
  <author id="student2">Student Two</author>
  <supervisor>Professor Two</supervisor>
  <abstract>
    <p>Thirty years of a small port's customs ledgers show that its trade ran on credit between a few
      families, and that this credit carried the town through two failed harvests.</p>
  </abstract>
  <chapter>
    <heading>The ledgers</heading>
    <p>Eleven volumes survive. Each entry gives a ship, its master, its cargo and the duty owed. A mark
      in the margin, long taken for a clerk's tick, records that payment was put off.</p>
  </chapter>
  <chapter>
    <heading>Two bad years</heading>
    <p>When the harvest failed, the marks spread from the grain merchants to nearly every page. The
      customs house had become the town's lender, though no rule allowed it.</p>
  </chapter>
</thesis>
