const handset =
  'M5 4h3.5L10 8.5 8 10.3a12.5 12.5 0 0 0 5.7 5.7l1.8-2 4.5 1.5V19a1.2 1.2 0 0 1-1.3 1.2A16 16 0 0 1 3.8 5.3 1.2 1.2 0 0 1 5 4Z';
const microphone = 'M9 6a3 3 0 0 1 6 0v5a3 3 0 0 1-6 0ZM6 11a6 6 0 0 0 12 0M12 17v4';

/** Strokes on a 24 by 24 grid. */
const paths = {
  call: handset,
  'hang-up': handset,
  microphone,
  muted: `${microphone}M4 3l16 17`,
  hold: 'M9 5v14M15 5v14',
  resume: 'M8 5v14l11-7Z',
  transfer: 'M4 18c0-6 4-9 15-9M15 5l4 4-4 4',
  switch: 'M5 8h14M16 5l3 3-3 3M19 16H5M8 13l-3 3 3 3',
  complete: 'M5 13l4 4L19 7',
  back: 'M20 18c0-6-4-9-15-9M9 5 5 9l4 4',
  redial: 'M19 13a7 7 0 1 1-2.5-6.4L19 9M19 4v5h-5',
  erase: 'M9 6h11v12H9l-6-6ZM12 10l4 4M16 10l-4 4',
  recent: 'M4 12a8 8 0 1 0 16 0 8 8 0 0 0-16 0M12 8v4l3 2',
  settings: 'M4 8h16M4 16h16M9 5v6M15 13v6',
  speaker: 'M4 10v4h3l5 4V6l-5 4ZM16 9a4 4 0 0 1 0 6M18.5 6.5a8 8 0 0 1 0 11',
  keys: 'M6 5h1M11.5 5h1M17 5h1M6 10h1M11.5 10h1M17 10h1M6 15h1M11.5 15h1M17 15h1M11.5 20h1',
  close: 'M6 6l12 12M18 6 6 18',
  out: 'M7 17 17 7M9 7h8v8',
  in: 'M17 7 7 17M15 17H7V9',
};

export type IconName = keyof typeof paths;

/** The attributes of the icon's one `path`. */
export function iconPath(name: IconName): { d: string; transform?: string } {
  return { d: paths[name], transform: name === 'hang-up' ? 'rotate(135 12 12)' : undefined };
}
