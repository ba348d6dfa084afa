<?xml version="1.0" encoding="UTF-8"?>
<!--
  What the policies are meant to do. "xml-cbac check" tries each line, so a change that opens or
  shuts too much is caught before it is published. "partial" is a view with something cut out,
  or a right to change only some parts.
-->
<tests version="1">
  <!-- The paper's two examples -->
  <expect user="student1" mode="read" path="courses/physics_courses.xml" outcome="granted"/>
  <expect user="student2" mode="read" path="courses/physics_courses.xml" outcome="denied"/>
  <expect user="professor2" mode="read" path="courses/physics_courses.xml" outcome="granted"/>

  <expect user="student2" mode="read" path="courses/history_courses.xml" outcome="granted"/>
  <expect user="student1" mode="read" path="courses/phy101.xml" outcome="partial"/>
  <expect user="student1" mode="read" path="courses/his110.xml" outcome="denied"/>

  <expect user="guest-visitor1" mode="read" path="courses/phy101.xml" outcome="denied"/>

  <!-- With no user, the request is anonymous. -->
  <expect mode="read" path="courses/phy101.xml" outcome="denied"/>

  <expect user="secretary1" mode="write" path="courses/phy101.xml" outcome="granted"/>
  <expect user="professor1" mode="write" path="courses/phy101.xml" outcome="partial"/>
  <expect user="professor2" mode="write" path="courses/phy101.xml" outcome="denied"/>
  <expect user="student1" mode="write" path="courses/phy101.xml" outcome="denied"/>
</tests>
