/** Just enough of a virtual DOM to keep focus, typed text and live regions from one render to the next. */

type Props = Record<string, string | boolean | undefined | ((event: never) => unknown)>;

export interface View {
  tag: string;
  /** `on…` and `value` are set as properties, the rest as attributes. Another `key` makes another element. */
  props: Props;
  children: Child[];
}

/** What is absent keeps its place, so that its siblings keep their elements. */
export type Child = View | string | false | undefined;

export const h = (tag: string, props: Props, ...children: Child[]): View => ({ tag, props, children });

const shown = new WeakMap<Node, View>();

function create(tag: string): Element {
  const isSvg = tag === 'svg' || tag === 'path';
  return isSvg ? document.createElementNS('http://www.w3.org/2000/svg', tag) : document.createElement(tag);
}

function elementFor(view: View, node?: Node): Element {
  const last = node && shown.get(node);
  const before = last?.tag === view.tag && last.props.key === view.props.key ? last : undefined;
  const element = before ? (node as Element) : create(view.tag);
  for (const name in { ...before?.props, ...view.props }) {
    const value = view.props[name];
    if (name.startsWith('on') || name === 'value') {
      if (Reflect.get(element, name) !== value) Reflect.set(element, name, value);
    } else if (name !== 'key' && value !== before?.props[name]) {
      if (typeof value === 'string') element.setAttribute(name, value);
      else element.toggleAttribute(name, value === true);
    }
  }
  shown.set(element, view);
  patch(element, view.children);
  return element;
}

function textFor(text: string, node?: Node): Text {
  if (!(node instanceof Text)) return new Text(text);
  if (node.data !== text) node.data = text;
  return node;
}

export function patch(parent: Element, children: Child[]): void {
  children.forEach((child, index) => {
    const old = parent.childNodes[index];
    const node = typeof child === 'object' ? elementFor(child, old) : textFor(child || '', old);
    if (!old) parent.append(node);
    else if (old !== node) old.replaceWith(node);
  });
  while (parent.childNodes.length > children.length) parent.lastChild?.remove();
}
