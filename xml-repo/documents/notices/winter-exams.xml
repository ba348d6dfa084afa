<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE notice SYSTEM "../dtds/notice.dtd">
<notice date="2026-12-01">
  <title>Winter examinations</title>
  <from>Registry</from>
  <p>Examinations run from 18 January to 5 February. Bring your student card to each one.</p>
  <p>Your grade appears in the course's file. Other students cannot see it.</p>
</notice>
