<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE course SYSTEM "../dtds/course.dtd">
<course code="PHY101">
  <title>Classical Mechanics</title>
  <teacher>Professor One</teacher>
  <timetable>
    <meeting kind="lecture" day="Monday" time="09:00-11:00" room="A1"/>
    <meeting kind="laboratory" day="Thursday" time="14:00-17:00" room="Lab 2"/>
  </timetable>
  <exercise due="2026-10-19">A ball leaves a roof 20 m high at 5 m/s, horizontally. Where does it land?</exercise>
  <exercise due="2026-11-16">Measure g with a pendulum, and say what limits your precision.</exercise>
  <enrolments>
    <enrolment student="student1"><grade>8.5</grade></enrolment>
    <enrolment student="student3"><grade final="yes">9.5</grade></enrolment>
  </enrolments>
</course>
