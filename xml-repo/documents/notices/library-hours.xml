<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE notice SYSTEM "../dtds/notice.dtd">
<notice date="2026-09-14">
  <title>Library opening hours</title>
  <from>University Library</from>
  <p>The reading rooms are open from 08:00 to 22:00 on weekdays, and until 14:00 on Saturdays.</p>
  <p>Anybody may read theses in full on the campus network. Elsewhere, members need to log in.</p>
</notice>
