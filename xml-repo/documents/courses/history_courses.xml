<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE prospectus SYSTEM "../dtds/prospectus.dtd">
<prospectus year="2026-27">
  <department>History</department>
  <offering code="HIS110" semester="1" credits="8">
    <title>The Mediterranean, 1400 to 1800</title>
    <summary>Ports, trade and travellers, read through the records that they left.</summary>
  </offering>
  <offering code="HIS215" semester="3" credits="6" requires="HIS110">
    <title>Reading Old Handwriting</title>
    <summary>Practice with letters, ledgers and wills from the university's archive.</summary>
  </offering>
  <offering code="HIS320" semester="6" credits="6" requires="HIS215">
    <title>Digital Editions</title>
    <summary>Transcribing a source in XML, and publishing it with notes and an index.</summary>
  </offering>
</prospectus>
