// Which names say that their value is a secret. docs/secrets.md has the same lists.

const list = (words: string): string[] => words.trim().split(/\s+/);

/** These count anywhere in a name, whatever stands between their letters. */
export const ANYWHERE = list(`
  password passwd passphrase passcode secret token credential
  apikey accesskey accountkey authkey clientkey consumerkey decryptionkey encryptionkey hmackey licensekey
  masterkey merchantkey privatekey securitykey sessionkey sharedkey signaturekey signingkey subscriptionkey
  transactionkey validationkey keymaterial
  keypass storepass connectionstring sessionid securityanswer signaturevalue samlrequest samlresponse samlart
  cardnumber cardcode cardsecval cardvalidationnum cardverification cvnumber securitycode verificationstr
  trackdata track1 track2 pinblock
`);
/** These are parts of too many other words, and count only as words of their own. */
export const WORDS = list('pwd pin otp totp jwt psk cvv cvc cvn cvd csc cv2 cavv');
/** These count only as the last word. */
export const LAST_WORDS = list('pass pw authorization cookie');
/** A name that ends in one of these, or starts with one of the next, is about a secret and not the secret. */
export const SPARED_ENDS = list(`
  type types format length count policy name label hint prompt url uri endpoint file path reference request
  expires expired expiry expiration lifetime timeout ttl date time required enabled status algorithm
`);
export const SPARED_STARTS = list('is has use require requires enable allow min max');
/** Words that only look like one of `ANYWHERE`, and WS-Security's wrappers of other fields. */
export const SPARED = list('secretar tokeniz tokenis usernametoken');

/** The attributes and elements that hold the name of a pair, and those that hold its value. */
export const KEYS = list('name key id n k param parameter field property friendlyname');
export const VALUES = list('value values val v content default defaultvalue data text');

const LONG_SECRET = new RegExp(ANYWHERE.join('|'));
const ENDS_SECRET = new RegExp(`(?:${ANYWHERE.join('|')})$`);
/** Most names have none of the words, even as a part of another. */
const ANY_SECRET = new RegExp(
  [...ANYWHERE, ...WORDS, ...LAST_WORDS].map((word) => [...word].join('[^a-z\\d]*')).join('|'),
  'i',
);
const LOOK_ALIKE = new RegExp(SPARED.join('|'), 'g');
/** For names without a sign of where their words end, such as `tokentype`. */
const DESCRIBED = new RegExp(`(?:${ANYWHERE.join('|')})s?(?:${SPARED_ENDS.join('|')}|expires(?:in|at|on))$`);
const WORD = /[A-Z]+(?![a-z])\d*|[A-Za-z][a-z]*\d*/g;
/** In `PINcode` the last capital starts no word. */
const ACRONYM = /[A-Z]{3,}(?=[a-z])/g;
/** A longer text is a sentence, or no name at all. */
const LONGEST_NAME = 256;
const SENTENCE = /\S\s+\S+\s+\S+\s+\S/;

const MOST_REMEMBERED = 1024;
const LONGEST_REMEMBERED = 64;
const COMPOUND_KEY = /^(?:param(?:eter)?|prop(?:erty)?|attr(?:ibute)?|field|header)[-_]?(?:name|key)$/i;

/** Each has a memory of its own. */
export function nameTests(): Record<'isSecret' | 'isKey' | 'isValue', (name: string) => boolean> {
  const saysKnownSecret = remembering(saysSecret);
  return {
    // An `id` is a key too, and seldom comes twice.
    isSecret(given) {
      const name = given.trim();
      return name.length <= LONGEST_NAME && ANY_SECRET.test(name) && saysKnownSecret(name);
    },
    isKey: remembering((name) => KEYS.includes(name.toLowerCase()) || COMPOUND_KEY.test(name)),
    isValue: remembering((name) => VALUES.includes(name.toLowerCase()) || /value$/i.test(name)),
  };
}

function saysSecret(name: string): boolean {
  if (SENTENCE.test(name)) return false;
  const letters = name.toLowerCase().replace(/[^a-z\d]/g, '');
  const words = (name.match(WORD) ?? []).map((word) => word.toLowerCase());
  const last = words.at(-1) ?? '';
  const acronyms = (name.match(ACRONYM) ?? []).map((word) => word.toLowerCase());
  const says =
    LONG_SECRET.test(letters.replace(LOOK_ALIKE, ' ')) ||
    [letters, ...words, ...acronyms].some(
      (word) => WORDS.includes(word) || WORDS.includes(word.replace(/\d+$/, '')),
    ) ||
    LAST_WORDS.includes(last) ||
    LAST_WORDS.includes(letters);
  const describes = DESCRIBED.test(letters) || (SPARED_ENDS.includes(last) && !ENDS_SECRET.test(letters));
  return says && !describes && !SPARED_STARTS.includes(words[0]);
}

/** The messages of a service have the same few names over and over. */
function remembering(test: (name: string) => boolean): (name: string) => boolean {
  const known = new Map<string, boolean>();
  return (name) => {
    let result = known.get(name);
    if (result !== undefined || name.length > LONGEST_REMEMBERED) return result ?? test(name);
    if (known.size === MOST_REMEMBERED) known.clear();
    // A copy, since a slice would keep the whole message in memory.
    known.set([...name].join(''), (result = test(name)));
    return result;
  };
}
