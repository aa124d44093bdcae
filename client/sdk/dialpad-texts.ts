/** Apart from the other texts, because the widget shows these before it loads the rest. */
export const dialpadTexts = {
  'line.connecting': 'Connecting…',
  'line.ready': 'Ready to call',
  'label.title': 'Phone',
  'label.number': 'Number',
  'label.number-hint': 'Enter a number',
  'label.digits-hint': 'Keys send tones',
  'label.keypad': 'Keypad',
  'label.erase': 'Erase',
  'label.call': 'Call',
  'label.hang-up': 'Hang up',
  'label.redial': 'Redial',
  'label.close': 'Close',
};
