<?xml version="1.0" encoding="UTF-8"?>
<soap:Envelope xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/">
  <soap:Header>
    <sec:Login xmlns:sec="urn:example:security">
      <sec:Username>shop-frontend</sec:Username>
      <sec:Password>correct horse battery staple</sec:Password>
    </sec:Login>
  </soap:Header>
  <soap:Body>
    <!-- Sent by the web shop. -->
    <Order xmlns="urn:example:shop" id="A-1042">
      <Card number="4111111111111111" expires="2031-04"/>
      <Note>Please leave the parcel with the neighbours if nobody answers the door.</Note>
      <Attachment>JVBERi0xLjcKJcfsj6IKNSAwIG9iago8PC9MZW5ndGggNiAwIFI+PgpzdHJlYW0K</Attachment>
    </Order>
  </soap:Body>
</soap:Envelope>
