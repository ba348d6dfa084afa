<?xml version="1.0" encoding="UTF-8"?>
<credentials version="1" id="secretary1"
             password="$scrypt$ln=15,r=8,p=3$DnEQryK7o878bNJsJC3xHQ$Fw+hY5il6E16jiF6XtszMiOLWqreBfxlMBFi+L2pUTE">
  <secretary>
    <name>Secretary One</name>
    <department>registry</department>
  </secretary>
</credentials>
