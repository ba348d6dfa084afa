<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE thesis SYSTEM "../dtds/thesis.dtd">
<thesis degree="BSc" year="2026">
  <title>Why Two Clocks on One Shelf Keep Step</title>
  <author id="student1">Student One</author>
  <supervisor>Professor One</supervisor>
  <abstract>
    <p>Two pendulums on a shared support fall into step. Filming them on shelves of different weights
      shows when they settle on swinging together, and when in opposition.</p>
  </abstract>
  <chapter>
    <heading>The apparatus</heading>
    <p>Two metronomes stand on a board that rolls on a pair of cans. A phone films them from above,
      and a short program follows a dot painted on each arm.</p>
  </chapter>
  <chapter>
    <heading>Results</heading>
    <p>On a light board the arms soon swing together. Loading and damping the board slows this,
      until opposition becomes the steadier state.</p>
  </chapter>
</thesis>
