<!-- Use start-drachtio.sh, which gives the addresses, the ports and the secret. -->
<drachtio>
  <!-- The control protocol splits at "|", so no client can send this secret. Without one, it is "admin". -->
  <admin secret="|">127.0.0.1</admin>
  <logging>
    <console/>
    <sofia-loglevel>1</sofia-loglevel>
  </logging>
</drachtio>
