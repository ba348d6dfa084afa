<?xml version="1.0" encoding="UTF-8"?>
<credentials version="1" id="professor1"
             password="$scrypt$ln=15,r=8,p=3$ecqLU6gUecv3HJpSywWwYQ$7zHnmOYHVPZR2XAMOiM7doO3D300fpfH8qdQspkFRdc">
  <professor>
    <name>Professor One</name>
    <department>physics</department>
    <teaches>PHY101</teaches>
    <teaches>MAT102</teaches>
  </professor>
</credentials>
