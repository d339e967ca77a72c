// The cases of the XML Schema suite that get another verdict than it expects. A listed case that passes fails the run.

export const MISSES: readonly { readonly reason: string; readonly cases: readonly string[] }[] = [
  {
    reason:
      'A schemaLocation leads nowhere. The specification lets that pass (part 1, 4.2.1 and 4.2.3); here it is an error that names the file, since a part that is silently missing gives wrong verdicts.',
    cases: [
      'ms/Annotations/annotA013/annotA013',
      'ms/Annotations/annotA014/annotA014',
      'ms/Annotations/annotB025/annotB025',
      'ms/DataTypes/anyURI_a002_1337/anyURI_a002_1337',
      'ms/DataTypes/anyURI_a002_1337/anyURI_a002_1337.v',
      'ms/DataTypes/anyURI_a004_1339/anyURI_a004_1339',
      'ms/DataTypes/anyURI_a006_1341/anyURI_a006_1341',
      'ms/DataTypes/anyURI_a008_1343/anyURI_a008_1343',
      'ms/DataTypes/anyURI_a009_1344/anyURI_a009_1344',
      'ms/Schema/schB8/schB8',
      'ms/Schema/schD7/schD7',
      'ms/Schema/schD7/schD7.v',
      'ms/Schema/schD8/schD8',
      'ms/Schema/schE9/schE9',
      'ms/Schema/schG8/schG8',
      'ms/Schema/schG8/schG8.v',
      'ms/Schema/schH9/schH9',
    ],
  },
  {
    reason:
      'The schema refers to a component that does not exist. The specification lets that pass until a document needs it (part 1, 5.3); here it is an error at once.',
    cases: [
      'saxon/Missing/missing001/missing001.xsd',
      'saxon/Missing/missing001/missing001.v1.xml',
      'saxon/Missing/missing001/missing001.n1.xml',
      'saxon/Missing/missing002/missing001.xsd',
      'saxon/Missing/missing002/missing001.v1.xml',
      'saxon/Missing/missing002/missing001.n1.xml',
      'saxon/Missing/missing003/missing003.xsd',
      'saxon/Missing/missing003/missing003.v1.xml',
      'saxon/Missing/missing003/missing003.n1.xml',
      'saxon/Missing/missing006/missing006.xsd',
      'saxon/Missing/missing006/missing006.v1.xml',
      'saxon/Missing/missing006/missing006.n1.xml',
    ],
  },
  {
    reason:
      'The schema uses notQName or notNamespace of XML Schema 1.1, but the case is not marked as being for 1.1.',
    cases: [
      'ibm/anyAttribute/s3_10_6ii01/s3_10_6v01s',
      'ibm/anyAttribute/s3_10_6ii01/s3_10_6v01i',
      'ibm/anyAttribute/s3_10_6ii02/s3_10_6v02s',
      'ibm/anyAttribute/s3_10_6ii02/s3_10_6v02i',
      'ibm/anyAttribute/s3_10_6ii04/s3_10_6v04s',
      'ibm/anyAttribute/s3_10_6ii04/s3_10_6v04i',
      'ibm/wildcard/s3_10_1ii08/s3_10_1ii08s',
      'ibm/wildcard/s3_10_1ii08/s3_10_1ii08i',
      'ibm/wildcard/s3_10_1ii09/s3_10_1ii09s',
      'ibm/wildcard/s3_10_1ii09/s3_10_1ii09i',
    ],
  },
  {
    reason:
      'The pattern has an unescaped "-" in the middle of a class, as in [a-z-_]. Version 1.0 forbids that and 1.1 allows it. Schemas in use have it, so it is taken.',
    cases: [
      'ms/Regex/reF20/reF20',
      'ms/Regex/reF21/reF21',
      'ms/Regex/reF22/reF22',
      'ms/Regex/reF23/reF23',
      'ms/Regex/reG26/reG26',
      'ms/Regex/reG27/reG27',
      'ms/Regex/reG28/reG28',
      'ms/Regex/reG29/reG29',
      'ms/Regex/reG30/reG30',
      'ms/Regex/reG31/reG31',
      'ms/Regex/reG32/reG32',
      'ms/Regex/reG33/reG33',
      'ms/Regex/reH19/reH19',
      'ms/Regex/reH20/reH20',
      'ms/Regex/reH21/reH21',
    ],
  },
  {
    reason:
      'The pattern has the escape \\uXXXX, which XML Schema lacks. Other validators take it and it can mean one thing only, so it is taken.',
    cases: [
      'ms/Regex/RegexTest_9/RegexTest_9',
      'ms/Regex/RegexTest_11/RegexTest_11',
      'ms/Regex/RegexTest_14/RegexTest_14',
      'ms/Regex/RegexTest_15/RegexTest_15',
      'ms/Regex/RegexTest_16/RegexTest_16',
      'ms/Regex/RegexTest_17/RegexTest_17',
      'ms/Regex/RegexTest_58/RegexTest_58',
      'ms/Regex/RegexTest_519/RegexTest_519',
    ],
  },
  {
    reason:
      'The instance needs a schema that only its xsi:schemaLocation names. Such hints are never followed, as part 1, 4.3.2 allows.',
    cases: [
      'sun/ElemDecl/targetns00101m/targetNS00101m1_p',
      'sun/SType/st_targetns00101m/ST_targetNS00101m2_p',
      'ms/AttributeGroup/attgD034/attgD034.v',
      'ms/ComplexType/ctL021/ctL021.v',
      'ms/Particles/particlesB013/particlesB013.v',
      'ms/Schema/schA1/schA1.v',
    ],
  },
  {
    reason:
      'The instance is invalid only for a hint that comes after its namespace has been used (part 1, 4.3.2). Hints are never followed.',
    cases: [
      'ms/Additional/addB156/addB156.i',
      'ms/Additional/addB158/addB158.i',
      'ms/Additional/addB161/addB161.i',
      'ms/Additional/addB164/addB164.i',
    ],
  },
  {
    reason:
      'The instance is expected to be invalid because the schema that it names is. That schema is refused, so the instance gets no verdict.',
    cases: [
      'ms/Additional/addB063/addB063.i',
      'ms/Additional/addB120/addB120.i',
      'ms/Additional/addB124/addB124.i',
      'ms/Additional/addB138/addB138.i',
      'ms/Additional/addB139/addB139.i',
      'ms/Additional/addB191/addB191.v',
      'ms/SimpleType/ste110/ste110.i',
    ],
  },
  {
    reason:
      'The suite expects the schema to be valid and its instance invalid, although the instance fits it. The note on the case says that it is the restriction that 1.0 forbids.',
    cases: ['ms/Particles/particlesZ001/particlesZ001.i'],
  },
  {
    reason:
      'An attribute with use="prohibited" and a fixed value is expected to be allowed. By part 1, 3.2.2 such a declaration makes no attribute use at all.',
    cases: ['ms/Attribute/attP031/attP031.i'],
  },
  {
    reason:
      'Listed values such as "//" and "\\\\" are expected to be no xs:anyURI. Part 2, 3.2.17 escapes backslashes first, and calls a full check of URIs impractical; only escapes, schemes and "#" are checked.',
    cases: ['ms/DataTypes/anyURI_b006_1356/anyURI_b006_1356'],
  },
];
