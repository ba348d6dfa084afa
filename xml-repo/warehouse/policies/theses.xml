<?xml version="1.0" encoding="UTF-8"?>
<policies version="1">
  <allow id="abstracts" type="anyone" mode="read" topic="theses"
         part="/thesis/title | /thesis/abstract"
         description="Everybody reads the title and abstract of a thesis."/>

  <!-- Once an allow for the whole document holds, the one above limits nothing. -->
  <allow id="members-theses" type="member" mode="read" topic="theses"
         description="Members of the university read theses in full."/>

  <!--
    These two ranges are reserved for examples, so on your own machine you are off campus.
    Add '127.0.0.0/8' to the list, and the full text opens with no login.
  -->
  <allow id="campus" type="anyone" mode="read" topic="theses"
         when="request.ip within ('192.0.2.0/24', '2001:db8::/32')"
         description="So does anybody on the campus network."/>

  <!-- Without "has", the date test could not be decided for the other theses, and would shut them too. -->
  <deny id="embargo" type="anyone" mode="read" topic="theses"
        when="has document.embargo and document.embargo > request.date
              and not (subject is secretary or subject.id in document.authors)"
        description="Until its embargo ends, a thesis is for its authors and the secretaries."/>
</policies>
