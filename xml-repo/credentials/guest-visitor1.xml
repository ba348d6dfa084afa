<?xml version="1.0" encoding="UTF-8"?>
<!-- Subscribed as "visitor1". An open subscription adds the prefix, so nobody can claim a member's id. -->
<credentials version="1" id="guest-visitor1"
             password="$scrypt$ln=15,r=8,p=3$PyPaBXbWMM/aFxY+/VU0gA$NnB6Nl4qH4zHi/Aocw7MwP9A7UgVDROFQ4KkSSxTfIQ">
  <visitor>
    <name>Visitor One</name>
    <affiliation>Example College</affiliation>
  </visitor>
</credentials>
