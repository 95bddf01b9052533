/** Posts a file as the body of a request. XMLHttpRequest, because fetch does not report an upload's progress. */
export function sendFile<Reply>(url: string, file: File, onProgress: (share: number) => void): Promise<Reply> {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open('POST', url);
    request.responseType = 'json';
    request.setRequestHeader('Content-Type', 'application/octet-stream');
    request.upload.onprogress = ({ loaded, total }) => onProgress(total > 0 ? loaded / total : 1);
    request.onerror = () => reject(new Error('It could not be sent. The connection broke, or this is a folder.'));
    request.onload = () => {
      if (request.status < 300 && request.response) resolve(request.response as Reply);
      else reject(new Error(request.response?.error ?? `The server did not take it (status ${request.status}).`));
    };
    request.send(file);
  });
}
