<?xml version="1.0" encoding="UTF-8"?>
<!--
  One file for each person, named by their id. Each child is a credential of one of the types in
  warehouse/credential-types.xml; a person may hold several. "expires" is the last valid day.
  "password" is a hash, set by: xml-cbac user passwd student1
  Every demo user has the password x-univ-demo. Keep real people's files out of git.
-->
<credentials version="1" id="student1" expires="2060-09-30"
             password="$scrypt$ln=15,r=8,p=3$c0DCjxYbHUVZdcPT9OifHA$DJTN7pZjk/uym668Z50FwFS1I8Ca2yjAq453esUB35E">
  <student>
    <name>Student One</name>
    <department>physics</department>
    <level>undergraduate</level>
    <semester>7</semester>
    <courses>PHY101</courses>
    <courses>MAT102</courses>
  </student>
</credentials>
