<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE cv SYSTEM "../dtds/cv.dtd">
<cv>
  <name>Professor One</name>
  <email>professor1@example.edu</email>
  <interests>Thin films, solar cells, and teaching with cheap instruments.</interests>
  <post from="2018">Professor of Physics, X-Univ</post>
  <post from="2010" to="2018">Lecturer in Physics, X-Univ</post>
  <publication year="2025">Damp and the ageing of printed solar cells. X-Univ Physics Reports 41.</publication>
  <publication year="2021">A first-year laboratory in a shoebox. X-Univ Teaching Notes 12.</publication>
  <private>
    <address>1 Example Street, Exampletown</address>
    <phone>+1 555 0101</phone>
  </private>
</cv>
