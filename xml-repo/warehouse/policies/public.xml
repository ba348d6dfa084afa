<?xml version="1.0" encoding="UTF-8"?>
<!--
  Start here. A policy names a subject (type or user), a mode, and an object (topic or document).
  Whatever no policy allows is denied. Every .xml file in this folder is read, and order never matters.
  Save a change, and a running server obeys it within two seconds.
-->
<policies version="1">
  <allow id="public-notices" type="anyone" mode="read" topic="notices"
         description="Everybody reads the notices, with no login."/>

  <allow id="public-dtds" type="anyone" mode="read" topic="dtds"
         description="Everybody reads the DTDs."/>

  <allow id="public-journal" type="anyone" mode="read" topic="journal"
         description="Everybody reads the journal."/>

  <deny id="preview" type="anyone" mode="read" document="pendulum-article"
        part="/article/body/sec[position() > 1] | /article/back" when="not (subject is member)"
        description="Only members read its newest article beyond the first section."/>

  <!-- "write" is PUT, PATCH and DELETE. It does not imply "read", which the policy above gives. -->
  <allow id="post-notices" type="secretary" mode="write" topic="notices"
         description="Secretaries post, change and take down notices."/>
</policies>
