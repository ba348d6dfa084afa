<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE course SYSTEM "../dtds/course.dtd">
<course code="HIS110">
  <title>The Mediterranean, 1400 to 1800</title>
  <teacher>Professor Two</teacher>
  <timetable>
    <meeting kind="lecture" day="Wednesday" time="10:00-12:00" room="B2"/>
    <meeting kind="seminar" day="Thursday" time="16:00-17:00" room="Archive"/>
  </timetable>
  <exercise due="2026-11-04">Follow one cargo from port to port. Who profited at each stop?</exercise>
  <enrolments>
    <enrolment student="student2"><grade>8.0</grade></enrolment>
  </enrolments>
</course>
