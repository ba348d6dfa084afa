<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE course SYSTEM "../dtds/course.dtd">
<course code="MAT102">
  <title>Working with Data</title>
  <teacher>Professor One</teacher>
  <timetable>
    <meeting kind="lecture" day="Tuesday" time="11:00-13:00" room="A3"/>
    <meeting kind="laboratory" day="Friday" time="10:00-12:00" room="Computer room"/>
  </timetable>
  <exercise due="2026-10-27">Throw two dice 100 times. Compare the sums with what you expected.</exercise>
  <exercise due="2026-11-24">Fit a line to a series from your own subject, and discuss what it misses.</exercise>
  <enrolments>
    <enrolment student="student1"><grade>7.5</grade></enrolment>
    <enrolment student="student2"><grade>9.0</grade></enrolment>
    <enrolment student="student3"><grade>6.5</grade></enrolment>
  </enrolments>
</course>
