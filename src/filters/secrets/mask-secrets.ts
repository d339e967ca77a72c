// The filter for those who have no rules yet: one `anonymize`, and some patterns.
import { PATH_OPTION_KEYS, type Paths } from '../../paths/parse.js';
import type { OwnFunctions } from '../../paths/syntax.js';
import { checkKeys } from '../../xml/options.js';
import { compose } from '../compose.js';
import type { XMLStreamFilter } from '../filter.js';
import { countedPattern, maskPattern } from '../mask-pattern.js';
import { applyMask, checkMask, type Mask } from '../mask.js';
import { checkCalled } from '../pipeline/parts.js';
import { masking, type PruneOptions, type RuleContext } from '../rules/rules.js';
import { nameTests } from './names.js';
import {
  COMMENTED_OUT,
  DIGIT_GROUPS,
  hasGroupedCard,
  INLINE_PASSWORD,
  isCardNumber,
  LONG_NUMBER,
  namesIn,
  splitInline,
} from './values.js';

/** Options of `maskSecrets`. `namespaces` and `ignoreCase` are for the paths in `except`. */
export interface MaskSecretsOptions extends PruneOptions {
  /** What stands in for a value. Default `[*****]`. */
  mask?: Mask;
  /** Elements and attributes whose names only look secret, such as `//NextToken`. */
  except?: Paths;
}

const SECRET = '*[is-secret(local-name())]';
const VALUE = '*[is-value(local-name())]';
const SECRET_KEY = '*[is-key(local-name())][is-secret(.)]';

const PATHS = [
  // <password>x</password>, <password value="x"/> and <db password="x"/>
  `//${SECRET}`,
  `//${SECRET}/@${VALUE}`,
  `//@${SECRET}`,
  // <entry key="password">x</entry> and <add key="password" value="x"/>
  `//*[@${SECRET_KEY}]`,
  `//*[@${SECRET_KEY}]/@${VALUE}`,
  // <name>password</name><value>x</value>, a plist, and a map of XStream
  `//${SECRET_KEY}/following-sibling::${VALUE}[1]`,
  '//key[is-secret(.)]/following-sibling::*[1]',
  '//entry/string[1][is-secret(.)]/following-sibling::*[1]',
  // The value may come first. Then the pair is held until its key is known, and is masked whole.
  `//*[is-pair(local-name())][*[1][is-value(local-name())] and ${SECRET_KEY}]`,
];

/**
 * Masks the values whose names say password, secret, token, API key, CVV and the like, and card numbers. A list of
 * names is a net, which a secret under another name gets through. Only an allow-list is a guarantee.
 *
 * ```ts
 * filterXml('<add key="ApiKey" value="k1"/>', maskSecrets()); // <add key="ApiKey" value="[*****]"/>
 * ```
 */
export function maskSecrets(options: MaskSecretsOptions = {}): XMLStreamFilter {
  checkCalled('maskSecrets', options);
  return secretMasking(options, {});
}

export function secretMasking(options: MaskSecretsOptions, { counter, warn }: RuleContext): XMLStreamFilter {
  checkKeys(options, ['mask', 'except', 'innerXml', 'attributes', ...PATH_OPTION_KEYS], 'maskSecrets option');
  const mask = checkMask(options.mask);
  const count = counter?.('maskSecrets');
  const hide = (secret: string): string => {
    count?.();
    return applyMask(mask, () => secret);
  };
  const hideInline = (match: string): string => {
    const [before, password, after] = splitInline(match);
    return before + hide(password) + after;
  };
  const tests = nameTests();
  const hideCommentedOut = (xml: string): string => (namesIn(xml).some(tests.isSecret) ? hide(xml) : xml);
  return compose(
    masking(PATHS, options, {
      functions: pathFunctions(tests),
      // Otherwise a stack trace with `<init>` in it would be masked as broken XML.
      attributeIsLandmark: true,
      counter: counter && ((rule) => (rule.startsWith('except') ? counter(rule) : count!)),
      warn,
    }),
    maskPattern(LONG_NUMBER, { mask: (digits) => (isCardNumber(digits) ? hide(digits) : digits) }),
    maskPattern(DIGIT_GROUPS, { mask: (groups) => (hasGroupedCard(groups) ? hide(groups) : groups) }),
    maskPattern(INLINE_PASSWORD, { mask: hideInline }),
    countedPattern(COMMENTED_OUT, { mask: hideCommentedOut }, undefined, true),
  );
}

function pathFunctions({ isSecret, isKey, isValue }: ReturnType<typeof nameTests>): OwnFunctions {
  return new Map([
    ['is-secret', isSecret],
    ['is-key', isKey],
    ['is-value', isValue],
    [
      'is-pair',
      (name) =>
        /^(?:member|entry|property|param|parameter|setting|header|field|attribute|pair|variable)$/i.test(
          name,
        ),
    ],
  ]);
}
