<?xml version="1.0" encoding="UTF-8"?>
<!--
  Files each document under one topic, and records what policies need to know about it.
  Paths are relative to the documents folder. A file with no topic is denied to everyone.
-->
<catalog version="1">
  <!-- Policies read these as document.course and so on. Their values stand in the entries below. -->
  <property name="course"/>
  <property name="owner"/>
  <property name="embargo" kind="date"/>

  <!-- With "select", the value comes out of the document itself, by XPath. -->
  <property name="authors" many="true" select="/thesis/author/@id"/>

  <!-- An upload must satisfy "schema", and have "root" as its root element. -->
  <topic name="courses">
    <folder path="courses" schema="dtds/course.dtd" root="course"/>

    <!-- A policy names a document by its id, so the file can move without breaking the policy. -->
    <document id="physics-courses" path="courses/physics_courses.xml" schema="dtds/prospectus.dtd" root="prospectus"/>
    <document id="history-courses" path="courses/history_courses.xml" schema="dtds/prospectus.dtd" root="prospectus"/>

    <document path="courses/phy101.xml"><course>PHY101</course></document>
    <document path="courses/mat102.xml"><course>MAT102</course></document>
    <document path="courses/his110.xml"><course>HIS110</course></document>
  </topic>

  <topic name="payroll">
    <folder path="payroll" schema="dtds/payroll.dtd" root="payroll"/>
  </topic>

  <!-- The owner is recorded here and not in the CV, where its writer could change it. -->
  <topic name="cvs">
    <folder path="cvs" schema="dtds/cv.dtd" root="cv"/>
    <document path="cvs/professor1.xml"><owner>professor1</owner></document>
    <document path="cvs/professor2.xml"><owner>professor2</owner></document>
  </topic>

  <topic name="theses">
    <folder path="theses" schema="dtds/thesis.dtd" root="thesis"/>
    <document path="theses/solar-cells.xml"><embargo>2045-07-01</embargo></document>
  </topic>

  <!-- An article in JATS, with its figure. The reading room knows the vocabulary. -->
  <topic name="journal">
    <folder path="journal"/>
    <document id="pendulum-article" path="journal/pendulum-period.xml"/>
  </topic>

  <topic name="notices">
    <folder path="notices" schema="dtds/notice.dtd" root="notice"/>
  </topic>

  <!-- DTDs are protected objects too. A policy on one covers that file, not the documents that use it. -->
  <topic name="dtds">
    <folder path="dtds"/>
  </topic>
</catalog>
