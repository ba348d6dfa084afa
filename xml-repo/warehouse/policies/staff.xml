<?xml version="1.0" encoding="UTF-8"?>
<policies version="1">
  <allow id="secretaries-payroll" type="secretary" mode="read write" topic="payroll"
         description="Secretaries keep the payroll."/>

  <!-- An allow with "part" shows only what it selects. The elements above that stay as bare tags. -->
  <allow id="own-payslip" type="professor" mode="read" topic="payroll"
         part="/payroll/period | /payroll/payslip[@employee = $subject.id]"
         description="Professors read their own payslips."/>

  <!-- Students, professors and secretaries all inherit a policy for "member". -->
  <allow id="members-cvs" type="member" mode="read" topic="cvs"
         description="Members of the university read the CVs."/>

  <allow id="visitors-cvs" type="visitor" mode="read" topic="cvs"
         description="So do visitors who have subscribed."/>

  <!-- A deny also fires when its condition cannot be decided, as for a CV with no owner. -->
  <deny id="private-details" type="anyone" mode="read" topic="cvs" part="/cv/private"
        when="not (subject.id = document.owner or subject is secretary)"
        description="The private details in a CV are for its owner and the secretaries."/>

  <allow id="own-cv" type="professor" mode="write" topic="cvs"
         when="subject.id = document.owner"
         description="Professors replace their own CV."/>
</policies>
