<?xml version="1.0" encoding="UTF-8"?>
<policies version="1">
  <!-- The paper's first example. It is a specific policy: its object is one document. -->
  <allow id="physics-students" type="student" mode="read" document="physics-courses"
         when="subject.department = 'physics'"
         description="Students of physics read their department's list of courses."/>

  <!-- The paper's second example. It is a general policy: its object is a whole topic. -->
  <allow id="professors-courses" type="professor" mode="read" topic="courses"
         description="Professors read everything about courses."/>

  <allow id="history-students" type="student" mode="read" document="history-courses"
         when="subject.department = 'history'"
         description="Students of history read their department's list of courses."/>

  <!-- Comparing the person with the document, one policy serves every course. -->
  <allow id="enrolled-students" type="student" mode="read" topic="courses"
         when="document.course in subject.courses"
         description="Students read the courses that they take."/>

  <!-- A deny beats every allow. With "part" it only cuts out what its XPath selects. -->
  <deny id="others-grades" type="student" mode="read" topic="courses"
        part="//enrolment[not(@student = $subject.id)]/grade"
        description="Students see no grade but their own."/>

  <!-- A write with "part" is made by PATCH, and can touch nothing else in the file. -->
  <allow id="teachers" type="professor" mode="write" topic="courses" part="//enrolment/grade"
         when="document.course in subject.teaches"
         description="Professors give the grades in the courses that they teach."/>

  <deny id="final-grades" type="professor" mode="write" topic="courses" part="//grade[@final = 'yes']"
        description="No professor changes a grade that is final."/>

  <allow id="secretaries-courses" type="secretary" mode="read write" topic="courses"
         description="Secretaries keep all the course files."/>
</policies>
